import type { CadenceEngine } from '../../core/cadence/engine.js';
import { hasTaps, type Configuration } from '../../protocol/configuration.js';
import type { ReplayEvent } from './replay.js';

/** A release this brief is more likely a dropout than a rest. */
const SHORT_BREAK_MS = 500;
const BREAKS_LISTED = 5;
const WEAK_BELOW = 0.5;
const FASTEST_LEGS_RPM = 250;

const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;
const counted = (count: number, one: string, many: string): string => `${count} ${count === 1 ? one : many}`;

/** Adds up a replay's events. */
class Totals {
  movingMs = 0;
  turns = 0;
  topRpm = 0;
  readonly actions = new Map<string, { presses: number; heldMs: number }>();
  readonly shortBreaksMs: number[] = [];
  private cadence = { ms: 0, cadence: 0 };
  private keys = { ms: -Infinity, held: [] as readonly string[] };
  private released: readonly string[] = [];

  add(event: ReplayEvent): void {
    if ('held' in event) return this.addKeys(event);
    const rpm = Math.abs(this.cadence.cadence);
    if (rpm > 0) this.movingMs += event.ms - this.cadence.ms;
    this.turns += (rpm * (event.ms - this.cadence.ms)) / 60_000;
    this.topRpm = Math.max(this.topRpm, rpm);
    this.cadence = event;
  }

  private addKeys(next: typeof this.keys): void {
    const { ms, held } = this.keys;
    for (const action of new Set([...held, ...next.held])) {
      const total = this.actions.get(action) ?? { presses: 0, heldMs: 0 };
      if (held.includes(action)) total.heldMs += next.ms - ms;
      else total.presses++;
      this.actions.set(action, total);
    }
    const resumed = held.length === 0 && next.held.some((action) => this.released.includes(action));
    if (resumed && next.ms - ms < SHORT_BREAK_MS) this.shortBreaksMs.push(ms);
    this.released = held;
    this.keys = next;
  }
}

function breaksIn({ shortBreaksMs: times }: Totals): string {
  if (times.length === 0) return 'none';
  const listed = times.slice(0, BREAKS_LISTED).map(seconds).join(', ');
  return `${times.length}, at ${listed}${times.length > BREAKS_LISTED ? ' and later' : ''}`;
}

function* advice(engine: CadenceEngine, meanRpm: number): Generator<string> {
  const { edges } = engine.counters;
  const weak = engine.ring().filter((seen) => seen < WEAK_BELOW).length;
  if (engine.lastFault === 'hum') yield 'The speed pin picked up mains hum; check its wire and its pull-up resistor.';
  else if (edges === 0)
    yield 'The speed level never changed for long enough to count; check the sensor and its wiring.';
  else if (meanRpm === 0) yield 'The edges are too far apart to give a cadence; check that times are in seconds.';
  if (meanRpm > FASTEST_LEGS_RPM) yield 'That is faster than legs go; check --pulses-per-turn.';
  if (weak > 0) yield `Edges keep going missing at ${counted(weak, 'place', 'places')} on the ring; check its magnets.`;
}

/** Runs the events to their end and describes the ride. */
export function summarise(events: Iterable<ReplayEvent>, engine: CadenceEngine, configuration: Configuration): string {
  const sensor = engine.settings;
  const totals = new Totals();
  for (const event of events) totals.add(event);
  const { edges, rejected, missed, turns } = engine.counters;
  const meanRpm = totals.movingMs && (totals.turns * 60_000) / totals.movingMs;
  const name = sensor.kind === 'reed' ? 'reed switch' : 'TLE4966';
  const rows = [
    ['Sensor', `${name}, ${counted(sensor.pulsesPerTurn, 'pulse', 'pulses')} a turn`],
    ['Edges', `${edges} counted, ${rejected} rejected, ${missed} missed`],
    ['Pedalling', `${seconds(totals.movingMs)}, ${turns.toFixed(1)} turns`],
    [
      'Cadence',
      `mean ${Math.round(meanRpm)} rpm, top ${totals.topRpm} rpm, adding up to ${totals.turns.toFixed(1)} turns`,
    ],
    ...[...totals.actions].map(([action, { presses, heldMs }]) => [
      `Held ${action}`,
      `${seconds(heldMs)} in ${counted(presses, 'press', 'presses')}`,
    ]),
    ['Short breaks', hasTaps(configuration) ? 'not counted, since the configuration taps' : breaksIn(totals)],
  ];
  return [...rows.map(([title = '', text]) => `${title.padEnd(13)} ${text}`), ...advice(engine, meanRpm)].join('\n');
}

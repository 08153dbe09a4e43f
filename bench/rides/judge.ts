import type { ReplayEvent } from '../../gateway/sources/trace/replay.js';
import type { Leg, Ride } from './ride.js';

type KeyEvent = Extract<ReplayEvent, { held: unknown }>;
type CadenceEvent = Extract<ReplayEvent, { cadence: unknown }>;
type KeyTest = (event: KeyEvent | undefined) => boolean;

export type Measure = 'startMs' | 'stopMs' | 'reverseMs' | 'settleMs' | 'errorRpm';
export type Fault = 'dropouts' | 'falsePresses' | 'stuck';
/** One measurement, or a count of faults. */
export type Finding = [Measure | Fault, number];

const idle: KeyTest = (event) => !event?.held.length;
const between = (keys: KeyEvent[], fromMs: number, toMs: number): KeyEvent[] =>
  keys.filter(({ ms }) => ms > fromMs && ms < toMs);

/** How long after `fromMs` the keys first pass the test; never costs the whole window. */
function delayMs(keys: KeyEvent[], fromMs: number, toMs: number, test: KeyTest): number {
  if (test(keys.findLast(({ ms }) => ms <= fromMs))) return 0;
  return (between(keys, fromMs, toMs).find(test)?.ms ?? toMs) - fromMs;
}

function* judgeRest({ name }: Ride, { steadyMs, endMs, fromRpm }: Leg, keys: KeyEvent[]): Generator<Finding> {
  if (fromRpm && name === 'stop-go') yield ['stopMs', delayMs(keys, steadyMs, endMs, idle)];
  yield ['falsePresses', between(keys, steadyMs + 400, endMs).filter((event) => !idle(event)).length];
  if (name !== 'rocking' && !idle(keys.findLast(({ ms }) => ms < endMs))) yield ['stuck', 1];
}

function* judgeKeys({ name }: Ride, leg: Leg, keys: KeyEvent[]): Generator<Finding> {
  const { startMs, steadyMs, endMs, fromRpm, rpm } = leg;
  const holding: KeyTest = (event) => event?.held.includes(rpm > 0 ? 'w' : 's') ?? false;
  const turnMs = fromRpm * rpm < 0 ? startMs + ((steadyMs - startMs) * fromRpm) / (fromRpm - rpm) : startMs;
  const pressDelayMs = delayMs(keys, turnMs, endMs, holding);
  if (name === 'stop-go') yield ['startMs', pressDelayMs];
  if (name === 'reverse' && fromRpm) yield ['reverseMs', pressDelayMs];
  yield ['dropouts', between(keys, turnMs + pressDelayMs, endMs).filter((event) => !holding(event)).length];
}

function* judgeCadence({ name }: Ride, leg: Leg, cadences: CadenceEvent[]): Generator<Finding> {
  const { steadyMs, endMs, fromRpm, rpm } = leg;
  if (name === 'sprint' && fromRpm) {
    const strayed = cadences.findLastIndex(({ ms, cadence }) => ms < endMs && Math.abs(cadence - rpm) > 0.1 * rpm);
    yield ['settleMs', Math.max(0, Math.min(cadences[strayed + 1]?.ms ?? endMs, endMs) - steadyMs)];
  }
  if (name !== 'cruise' && name !== 'glitches' && name !== 'weak-magnet') return;
  for (let atMs = steadyMs + 3000; atMs < endMs; atMs += 20) {
    yield ['errorRpm', Math.abs((cadences.findLast(({ ms }) => ms <= atMs)?.cadence ?? 0) - rpm)];
  }
}

/** Compares the events of a replay under wasd with what the rider really did. */
export function* judge(ride: Ride, events: ReplayEvent[]): Generator<Finding> {
  const keys = events.filter((event) => 'held' in event);
  const cadences = events.filter((event) => 'cadence' in event);
  for (const leg of ride.legs) {
    if (leg.rpm === 0) yield* judgeRest(ride, leg, keys);
    else yield* [...judgeKeys(ride, leg, keys), ...judgeCadence(ride, leg, cadences)];
  }
}

// Judges a calibration: what sensor gave these readings in so many turns forward, and what looks wrong with it.
import { pulsesPerTurnSchema, type SensorSettings } from '../../protocol/commands/sensor.js';
import type { Health } from '../../protocol/commands/unit.js';
import { HoloseatError } from '../../protocol/errors.js';
import { counted } from '../ui/words.js';
import { edgesIn, isSquareWave, lostIn, passesIn, pulsesIn, type Reading } from './passes.js';

export type Sensor = Pick<Health['sensor'], 'kind' | 'counters' | 'state' | 'problem'>;
type Kind = SensorSettings['kind'];

export const KIND_NAMES: Readonly<Partial<Record<Kind, string>>> = { tle4966: 'TLE4966 ring', reed: 'Reed switch' };

/** A foot that rocks back while starting or stopping is not a change of direction. */
const ONE_WAY_SHARE = 0.9;
/** Legs do not turn round more often than this in one count. A pin that floats does. */
const MOST_REVERSALS = 8;
const EDGES_TO_BELIEVE = 16;
/** With fewer pulses a turn, an even signal is more likely a switch with a wide magnet. */
const SMALLEST_RING_PULSES = 8;
const MOST_CRANK_MAGNETS = 4;
/** Below this, a fraction is one magnet with the turns miscounted. No flywheel is geared so low. */
const LOWEST_GEARING = 1.5;
/** Further than this from a whole number of pulses, the turns were probably miscounted. */
const DOUBTFUL_PULSES = 0.3;

export const edgesPerPulse = ({ kind }: Sensor): number => (kind === 'reed' ? 1 : 2);

export interface Measurement {
  /** A ring's direction is absent if its direction pin was not being read. */
  settings: Pick<SensorSettings, 'kind' | 'pulsesPerTurn'> & { invertDirection?: boolean };
  /** What looks wrong, a sentence each. */
  doubts: string[];
}

interface Travel {
  /** Edges made the less usual way. */
  back: number;
  isOneWay: boolean;
  isMostlyLow: boolean;
  floats: boolean;
}

function travelOf(edges: readonly Reading[]): Travel {
  const high = edges.filter(({ direction }) => direction === 1).length;
  const back = Math.min(high, edges.length - high);
  const reversals = edges.filter(({ direction }, index) => direction !== (edges[index - 1]?.direction ?? direction));
  return {
    back,
    isOneWay: back <= edges.length * (1 - ONE_WAY_SHARE),
    isMostlyLow: high < edges.length / 2,
    floats: reversals.length > MOST_REVERSALS,
  };
}

/** The `invertDirection` under which the latest movement is forward, once enough of it has gone one way. */
export function inversionIn(readings: readonly Reading[]): boolean | undefined {
  const edges = edgesIn(readings).slice(-EDGES_TO_BELIEVE);
  const { back, isMostlyLow } = travelOf(edges);
  return edges.length === EDGES_TO_BELIEVE && back === 0 ? isMostlyLow : undefined;
}

export const passTimesIn = (readings: readonly Reading[]): readonly number[] =>
  passesIn(pulsesIn(edgesIn(readings)).map(({ ms }) => ms));

const miscounted = (exact: number): string =>
  `The count came to ${exact.toFixed(1)} pulses a turn, so it may be out. Try again to be sure.`;

function measureRing(edges: readonly Reading[], lost: number, turns: number, readsDirection: boolean): Measurement {
  const { back, isOneWay, isMostlyLow, floats } = travelOf(edges);
  if (!isOneWay) {
    const problem = floats
      ? 'the direction pin changes at random; check its wire and pull-up'
      : 'the pedals went both ways; cancel, and count again pedalling only forward';
    throw new HoloseatError('invalid', problem);
  }
  // An edge on the way back is no progress, and undoes one that was. A misread direction is neither.
  const exact = ((edges.length - (floats ? 0 : 2 * back)) / 2 + lost) / turns;
  const pulsesPerTurn = Math.round(exact);
  const doubts = [];
  if (Math.abs(exact - pulsesPerTurn) > DOUBTFUL_PULSES) doubts.push(miscounted(exact));
  if (floats) doubts.push('The direction pin flickers. Check its wire and pull-up.');
  return {
    settings: { kind: 'tle4966', pulsesPerTurn, ...(readsDirection && { invertDirection: isMostlyLow }) },
    doubts,
  };
}

function measureSwitch(passes: number, lost: number, turns: number): Measurement {
  const result = (pulsesPerTurn: number, ...doubts: string[]): Measurement => ({
    settings: { kind: 'reed', pulsesPerTurn, invertDirection: false },
    doubts,
  });
  // A magnet that rests beside the switch may be counted once more, or once less.
  const isWhole = (count: number): boolean => Math.abs(count - Math.round(count / turns) * turns) <= 1;
  const exact = (passes + lost) / turns;
  // Its gap does not show in the first turn or the last.
  const lacksMagnet = lost > turns / 2;
  if (isWhole(passes + lost) || (lacksMagnet && isWhole(passes + lost + 2))) return result(Math.round(exact));
  // With few magnets, a hesitation of the legs looks like a lost pulse.
  const hasFewMagnets = passes <= MOST_CRANK_MAGNETS * turns + 1;
  if (hasFewMagnets && !lacksMagnet && isWhole(passes)) return result(Math.round(passes / turns));
  if (exact < LOWEST_GEARING) return result(Math.round(exact), miscounted(exact));
  return result(
    Number(exact.toFixed(2)),
    'A fraction is right for a sensor on a geared flywheel, if the flywheel stopped with the pedals. ' +
      'If the magnets turn with the pedals, the count is out: try again.',
  );
}

/**
 * The settings under which `readings` are `turns` forward. `live` is how the sensor was set meanwhile. The kind is
 * judged from the signal, unless the rider says which it is.
 */
export function measure(readings: readonly Reading[], turns: number, live: SensorSettings, kind?: Kind): Measurement {
  const edges = edgesIn(readings);
  const pulses = pulsesIn(edges);
  if (pulses.length === 0) {
    const check = "check the sensor's plug, its pull-up and the gap to the magnet";
    throw new HoloseatError('invalid', `no pulse came on the speed pin ${live.speedPin}; pedal, or ${check}`);
  }
  const passesMs = passesIn(pulses.map(({ ms }) => ms));
  const lost = lostIn(passesMs);
  const roughPulsesPerTurn = Math.round((passesMs.length + lost) / turns);

  const readsDirection = live.kind === 'tle4966';
  const { floats, isOneWay } = travelOf(edges);
  const isSquare = isSquareWave(pulses);
  const hasRingsCount =
    roughPulsesPerTurn >= SMALLEST_RING_PULSES || (readsDirection && roughPulsesPerTurn === live.pulsesPerTurn);
  const lacksDirection = live.directionPin === 'none' || (floats && !isOneWay);
  const isRing = kind ? kind === 'tle4966' : isSquare && hasRingsCount && !lacksDirection;

  const { settings, doubts } = isRing
    ? measureRing(edges, lost, turns, readsDirection)
    : measureSwitch(passesMs.length, lost, turns);
  if (!pulsesPerTurnSchema.safeParse(settings.pulsesPerTurn).success) {
    const problem = `turns cannot be ${turns}: the sensor saw ${counted(passesMs.length, 'pulse')}; check the count, or pedal on`;
    throw new HoloseatError('invalid', problem, { field: 'turns' });
  }

  if (isSquare && !isRing && !kind) {
    const next = lacksDirection ? 'its direction pin gives no signal: check that wire' : 'choose it here';
    doubts.push(`Taken for a switch, which cannot sense reverse. If it is a TLE4966, ${next}.`);
  }
  if (lost > Math.max(1, passesMs.length / 50)) {
    doubts.push(
      `${counted(lost, 'pulse')} went missing. Look for a lost magnet, or move the sensor closer to the magnets.`,
    );
  }
  if (!isRing && pulses.length > 1.5 * passesMs.length) {
    doubts.push('The switch closes more than once as a magnet passes. That is allowed for, and counts once.');
  }
  return { settings, doubts };
}

/** What the rider should know about the flags that will undo part of `change`. */
export function overrideNotes(change: Partial<SensorSettings>, flags: Partial<SensorSettings>): string[] {
  const differs = (name: keyof SensorSettings): boolean =>
    name in change && name in flags && String(change[name]).toLowerCase() !== String(flags[name]).toLowerCase();
  const isRing = change.kind !== 'reed';
  return [
    (differs('kind') || (isRing && differs('directionPin'))) && `--direction-pin ${flags.directionPin}`,
    differs('speedPin') && `--speed-pin ${flags.speedPin}`,
    differs('pulsesPerTurn') && `--pulses-per-turn ${flags.pulsesPerTurn}`,
    isRing && differs('invertDirection') && '--invert-direction',
  ]
    .filter((flag) => flag !== false)
    .map((flag) => `The gateway is started with ${flag}, which overrides this at the next start. Remove that flag.`);
}

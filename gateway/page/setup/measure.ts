import { pulsesPerTurnSchema, type SensorSettings } from '../../protocol/commands/sensor.js';
import type { Health } from '../../protocol/commands/unit.js';
import { HoloseatError } from '../../protocol/errors.js';

export type Sensor = Pick<Health['sensor'], 'kind' | 'counters'>;

/** A foot that rocks back while starting or stopping is not a change of direction. */
const ONE_WAY_SHARE = 0.9;
/** Further than this from a whole number of pulses, the turns were probably miscounted. */
const DOUBTFUL_PULSES = 0.3;

export const edgesPerPulse = ({ kind }: Sensor): number => (kind === 'reed' ? 1 : 2);

/** How far the pedals got between two readings. `invertDirection` is absent unless the pedals went one way. */
export function movement(before: Sensor, after: Sensor): { pulses: number; invertDirection?: boolean } {
  const gain = (counter: keyof Sensor['counters']): number => after.counters[counter] - before.counters[counter];
  const edges = gain('edges');
  const high = after.kind === 'reed' ? edges : gain('edgesDirectionHigh');
  const back = Math.max(0, Math.min(high, edges - high));
  // An edge on the way back is no progress, and undoes one that was.
  const pulses = (edges - 2 * back + gain('missed')) / edgesPerPulse(after);
  return back > edges * (1 - ONE_WAY_SHARE) ? { pulses } : { pulses, invertDirection: high < edges / 2 };
}

export interface Measurement {
  settings: SensorSettings;
  /** Pulses a turn before rounding, when that is far from a whole number. */
  doubtful?: number;
}

/** The settings under which the movement between two readings is `turns` forward. */
export function measure(before: Sensor, after: Sensor, turns: number): Measurement {
  const { pulses, invertDirection } = movement(before, after);
  if (invertDirection === undefined) {
    throw new HoloseatError('invalid', 'the pedals went both ways; cancel, and count again pedalling only forward');
  }
  const pulsesPerTurn = Math.round(pulses / turns);
  if (!pulsesPerTurnSchema.safeParse(pulsesPerTurn).success) {
    const problem = `turns cannot be ${turns}: the sensor saw ${Math.round(pulses)} pulses; check the count, or pedal on`;
    throw new HoloseatError('invalid', problem, { field: 'turns' });
  }
  const exact = pulses / turns;
  return {
    settings: { pulsesPerTurn, invertDirection },
    ...(Math.abs(exact - pulsesPerTurn) > DOUBTFUL_PULSES && { doubtful: exact }),
  };
}

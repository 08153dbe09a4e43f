import {
  announcedFields,
  CRANK_TICKS_PER_S,
  CSC,
  CYCLING_POWER,
  INDOOR_BIKE,
  type Layout,
  type Measurement,
} from './layouts.js';

/** A reader takes cadence from the change in both. On the wire each wraps at 65536. */
export interface CrankCount {
  turns: number;
  lastTurnMs: number;
}

function encode(layout: Layout, values: Measurement): Buffer {
  let flags = 0;
  for (const { bit, name, inverted = false } of layout.fields) {
    if (bit !== undefined && name && (values[name] !== undefined) !== inverted) flags |= 1 << bit;
  }
  const fields = announcedFields(layout, flags).map(({ bytes, name, steps }) => {
    const value = Math.round(((name && values[name]) ?? 0) * (steps ?? 1));
    // A rate stops at its largest value, where a counter wraps.
    return littleEndian(steps ? Math.min(value, 256 ** bytes - 1) : value, bytes);
  });
  return Buffer.concat([littleEndian(flags, layout.flagBytes), ...fields]);
}

const littleEndian = (value: number, length: number): Buffer =>
  Buffer.from(Array.from({ length }, (_, i) => Math.floor(value / 256 ** i) & 0xff));

const crankData = ({ turns, lastTurnMs }: CrankCount): Measurement => ({
  crankTurns: turns,
  crankTicks: (lastTurnMs * CRANK_TICKS_PER_S) / 1000,
});

export const encodeCsc = (crank: CrankCount): Buffer => encode(CSC, crankData(crank));

export const encodePower = (watts: number, crank: CrankCount): Buffer =>
  encode(CYCLING_POWER, { watts, ...crankData(crank) });

export const encodeIndoorBike = (
  bike: Pick<Measurement, 'speedKmh' | 'cadenceRpm' | 'watts' | 'heartRateBpm'>,
): Buffer => encode(INDOOR_BIKE, bike);

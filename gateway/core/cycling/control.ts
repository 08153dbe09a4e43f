// What a fitness machine can do, and how its resistance is set through the FTMS control point.
import { MACHINE_FEATURE, OPCODE, TARGET_FEATURE, words } from './gatt.js';

export interface MachineFeatures {
  cadence: boolean;
  power: boolean;
  heartRate: boolean;
  setsResistance: boolean;
}

export function decodeMachineFeatures(value: Uint8Array): MachineFeatures | undefined {
  if (value.length < 8) return undefined;
  const bytes = Buffer.from(value);
  const [measured, targets] = [bytes.readUInt32LE(0), bytes.readUInt32LE(4)];
  return {
    cadence: (measured & MACHINE_FEATURE.cadence) !== 0,
    power: (measured & MACHINE_FEATURE.power) !== 0,
    heartRate: (measured & MACHINE_FEATURE.heartRate) !== 0,
    setsResistance: (targets & TARGET_FEATURE.resistance) !== 0,
  };
}

/** In the units of a request. They should be tenths of a level, but some bikes count whole levels in both places. */
export interface ResistanceRange {
  min: number;
  max: number;
  step: number;
}

/** Three 16-bit values in tenths; or, as later editions have it, three bytes in whole levels. */
export function decodeResistanceRange(value: Uint8Array): ResistanceRange | undefined {
  if (value.length !== 6 && value.length !== 3) return undefined;
  const bytes = Buffer.from(value);
  const at = (i: number): number => (bytes.length === 6 ? bytes.readInt16LE(2 * i) : 10 * bytes.readUInt8(i));
  const [min, max, step] = [at(0), at(1), at(2)];
  if (min >= max) return undefined;
  return { min, max, step: step > 0 && step <= max - min ? step : 1 };
}

export const encodeResistanceRange = ({ min, max, step }: ResistanceRange): Buffer => words(min, max, step);

/** The bike's nearest level to `percent` of its range. */
export function resistanceLevel({ min, max, step }: ResistanceRange, percent: number): number {
  const steps = Math.round(((max - min) * percent) / 100 / step);
  return min + step * Math.max(0, Math.min(steps, Math.floor((max - min) / step)));
}

export const resistancePercent = ({ min, max }: ResistanceRange, level: number): number =>
  Math.max(0, Math.min(100, Math.round((100 * (level - min)) / (max - min))));

/**
 * The requests that set `level`, the likelier first: try the next if one is refused. FTMS 1.0 gives the level one byte,
 * which cannot hold a range beyond 25.5, and some bikes take only two.
 */
export function resistanceRequests({ min, max }: ResistanceRange, level: number): Buffer[] {
  const fitsByte = (value: number): boolean => value >= 0 && value <= 0xff;
  const wide = Buffer.concat([Buffer.of(OPCODE.setResistance), words(level)]);
  if (!fitsByte(level)) return [wide];
  const narrow = Buffer.of(OPCODE.setResistance, level);
  return fitsByte(min) && fitsByte(max) ? [narrow, wide] : [wide, narrow];
}

/** The level in a request, or in the machine's status "resistance changed": an opcode and either width. */
export function decodeResistanceLevel(value: Uint8Array): number | undefined {
  if (value.length === 2) return value[1];
  return value.length === 3 ? Buffer.from(value).readInt16LE(1) : undefined;
}

export interface ControlAnswer {
  /** Of the request that it answers. */
  opcode: number;
  /** One of `RESULT`. */
  result: number;
}

/** Some bikes repeat the request's parameter after the result. */
export function decodeControlAnswer([first, opcode, result]: Uint8Array): ControlAnswer | undefined {
  return first === OPCODE.response && opcode !== undefined && result !== undefined ? { opcode, result } : undefined;
}

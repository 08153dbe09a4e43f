import { HoloseatError } from '../protocol/errors.js';
import { FEATURE_BITS } from './replies.js';

export interface Pixy2Options {
  /** For a serial path. 19200, the camera's own default. */
  baudRate?: number;
  /** The wait for each reply: 250 ms, enough for the longest packet at 19200 baud. */
  timeoutMs?: number;
  /** Further tries after a missing or damaged reply: 2. */
  retries?: number;
  /** How long to go on asking a busy camera: 5000 ms, enough for it to start. */
  busyMs?: number;
}

export interface FrameOptions {
  /** With `false`, a camera that has no new frame yet rejects with the reason `busy`. */
  wait?: boolean;
}

export interface BlockOptions extends FrameOptions {
  /** Signatures 1 to 7, and `codes` for colour codes. All by default. */
  signatures?: readonly (number | 'codes')[];
  maxBlocks?: number;
}

export interface FeatureOptions extends FrameOptions {
  /** All by default. */
  features?: readonly (keyof typeof FEATURE_BITS)[];
}

export interface LineMode {
  /** Wait at an intersection for `setNextTurn`. */
  turnDelayed?: boolean;
  /** Follow only the vector given to `setVector`. */
  manualVector?: boolean;
  /** Light lines on a dark floor. */
  whiteLine?: boolean;
}

/** Checked here, because a value cut down to its field would silently mean something else. */
export function whole(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new HoloseatError('invalid', `${name} must be a whole number from ${min} to ${max}, not ${value}`);
}

export const byte = (name: string, value: number): number => whole(name, value, 0, 255);

export function signatureBits(signatures: BlockOptions['signatures']): number {
  if (!signatures) return 0xff;
  if (signatures.length === 0) throw new HoloseatError('invalid', 'signatures is empty; leave it out to get all');
  const bit = (signature: number | 'codes'): number =>
    signature === 'codes' ? 0x80 : 1 << (whole('a signature', signature, 1, 7) - 1);
  return signatures.map(bit).reduce((all, one) => all | one);
}

export function featureBits(features: FeatureOptions['features'] = ['vectors', 'intersections', 'barcodes']): number {
  const unknown = features.find((feature) => !Object.hasOwn(FEATURE_BITS, feature));
  if (unknown === undefined) return features.reduce((all, feature) => all | FEATURE_BITS[feature], 0);
  throw new HoloseatError('invalid', `unknown feature "${unknown}"; use ${Object.keys(FEATURE_BITS).join(', ')}`);
}

export const modeBits = ({ turnDelayed, manualVector, whiteLine }: LineMode): number =>
  (turnDelayed ? 0x01 : 0) | (manualVector ? 0x02 : 0) | (whiteLine ? 0x80 : 0);

import { Pixy2Error } from './errors.js';
import { BLOCK_BYTES } from './packet.js';

export interface Version {
  hardware: number;
  /** major.minor.build, such as `3.0.10`. */
  firmware: string;
  major: number;
  minor: number;
  build: number;
  /** Such as `general`. */
  type: string;
}

export interface Block {
  /** 1 to 7, or a colour code, whose octal digits are its signatures. */
  signature: number;
  /** The centre, in pixels from the top left. */
  x: number;
  y: number;
  width: number;
  height: number;
  /** 0 unless it is a colour code. */
  angleDeg: number;
  /** Stays the same for as long as the camera keeps track of the object. */
  index: number;
  /** Stops at 255. */
  ageFrames: number;
}

export interface Vector {
  /** The tail. */
  x0: number;
  y0: number;
  /** The head. */
  x1: number;
  y1: number;
  index: number;
  /** False while the camera's filter has not yet accepted it. */
  valid: boolean;
  intersectionPresent: boolean;
}

export interface Intersection {
  x: number;
  y: number;
  branches: { index: number; angleDeg: number }[];
}

export interface Barcode {
  x: number;
  y: number;
  code: number;
  valid: boolean;
}

export interface LineFeatures {
  vectors: Vector[];
  intersections: Intersection[];
  barcodes: Barcode[];
}

export const FEATURE_BITS = { vectors: 1, intersections: 2, barcodes: 4 } as const;
const FLAG = { invalid: 2, intersectionPresent: 4 };

export function decodeVersion(payload: Buffer): Version {
  const [major, minor, build] = [payload.readUInt8(2), payload.readUInt8(3), payload.readUInt16LE(4)];
  const type = payload.toString('latin1', 6).replace(/[^ -~].*/s, '');
  return { hardware: payload.readUInt16LE(0), firmware: `${major}.${minor}.${build}`, major, minor, build, type };
}

export const decodeBlocks = (payload: Buffer): Block[] =>
  records(payload, BLOCK_BYTES).map((block) => ({
    signature: block.readUInt16LE(0),
    x: block.readUInt16LE(2),
    y: block.readUInt16LE(4),
    width: block.readUInt16LE(6),
    height: block.readUInt16LE(8),
    angleDeg: block.readInt16LE(10),
    index: block.readUInt8(12),
    ageFrames: block.readUInt8(13),
  }));

/** Sections of a kind that this client does not know are skipped. */
export function decodeFeatures(payload: Buffer): LineFeatures {
  const features: LineFeatures = { vectors: [], intersections: [], barcodes: [] };
  for (let at = 0; at < payload.length;) {
    const end = at + 2 + (payload[at + 1] ?? 0);
    if (end > payload.length) throw new Pixy2Error('damaged', 'sent a line feature that runs past its packet');
    const data = payload.subarray(at + 2, end);
    if (payload[at] === FEATURE_BITS.vectors) features.vectors.push(...records(data, 6).map(vector));
    if (payload[at] === FEATURE_BITS.intersections) features.intersections.push(...records(data, 28).map(intersection));
    if (payload[at] === FEATURE_BITS.barcodes) features.barcodes.push(...records(data, 4).map(barcode));
    at = end;
  }
  return features;
}

const vector = (record: Buffer): Vector => ({
  x0: record.readUInt8(0),
  y0: record.readUInt8(1),
  x1: record.readUInt8(2),
  y1: record.readUInt8(3),
  index: record.readUInt8(4),
  valid: !(record.readUInt8(5) & FLAG.invalid),
  intersectionPresent: Boolean(record.readUInt8(5) & FLAG.intersectionPresent),
});

/** There is always room for six branches; the third byte says how many are in use. */
const intersection = (record: Buffer): Intersection => ({
  x: record.readUInt8(0),
  y: record.readUInt8(1),
  branches: records(record.subarray(4), 4)
    .slice(0, record.readUInt8(2))
    .map((branch) => ({ index: branch.readUInt8(0), angleDeg: branch.readInt16LE(2) })),
});

const barcode = (record: Buffer): Barcode => ({
  x: record.readUInt8(0),
  y: record.readUInt8(1),
  code: record.readUInt8(3),
  valid: !(record.readUInt8(2) & FLAG.invalid),
});

function records(data: Buffer, size: number): Buffer[] {
  if (data.length % size) throw new Pixy2Error('damaged', `sent ${data.length} bytes for records of ${size} each`);
  return Array.from({ length: data.length / size }, (_, i) => data.subarray(i * size, (i + 1) * size));
}

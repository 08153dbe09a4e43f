import { announcedFields, hasBit, LAYOUTS, type Field, type Measurement } from './layouts.js';

export const MAX_CADENCE_RPM = 250;

/** What a rider can do. Some power meters read a little under zero when the crank is turned backwards. */
const PLAUSIBLE: Partial<Record<keyof Measurement, [least: number, most: number]>> = {
  cadenceRpm: [0, MAX_CADENCE_RPM],
  speedKmh: [0, 150],
  watts: [-200, 3000],
};
const HEART_RATE_BPM = { least: 25, most: 250 };

/** A notification is cut here unless the two ends have agreed on longer ones. */
const DEFAULT_PACKET_BYTES = 20;

const sizeOf = (fields: Field[]): number => fields.reduce((sum, { bytes }) => sum + bytes, 0);

/**
 * One packet of CSC, Cycling Power, Indoor Bike Data or Heart Rate. Undefined unless its length is what its flags
 * announce and its values are humanly possible: nothing else tells a measurement from noise.
 */
export function decodeMeasurement(characteristic: number, value: Uint8Array): Measurement | undefined {
  const layout = LAYOUTS.get(characteristic);
  if (!layout || value.length <= layout.flagBytes) return undefined;
  const packet = Buffer.from(value.buffer, value.byteOffset, value.length);
  const flags = packet.readUIntLE(0, layout.flagBytes);
  if (flags & layout.reservedFlags) return undefined;

  const body = packet.subarray(layout.flagBytes);
  let fields = announcedFields(layout, flags);
  const isCut = packet.length === DEFAULT_PACKET_BYTES && sizeOf(fields) > body.length;
  if (!isCut && sizeOf(fields) === body.length + 1) {
    fields = fields.map((field) => (field.mayBeOneByte ? { ...field, bytes: 1, signed: false } : field));
  }
  if (!isCut && sizeOf(fields) > body.length) return undefined;
  const rest = body.subarray(sizeOf(fields));
  const isList = layout.listBit !== undefined && hasBit(flags, layout.listBit) && rest.length % 2 === 0;
  const isPadding = packet.length <= DEFAULT_PACKET_BYTES && rest.every((byte) => byte === 0);
  if (rest.length > 0 && !isList && !isPadding) return undefined;
  return readFields(fields, body);
}

function readFields(fields: Field[], body: Buffer): Measurement | undefined {
  const measurement: Measurement = {};
  let offset = 0;
  for (const { name, bytes, signed, steps = 1 } of fields) {
    const start = offset;
    offset += bytes;
    if (!name || offset > body.length) continue;
    const amount = (signed ? body.readIntLE(start, bytes) : body.readUIntLE(start, bytes)) / steps;
    const [least, most] = PLAUSIBLE[name] ?? [-Infinity, Infinity];
    if (amount < least || amount > most) return undefined;
    // Bikes send 0 or 255 while nobody holds the grips.
    const isNoPulse = name === 'heartRateBpm' && (amount < HEART_RATE_BPM.least || amount > HEART_RATE_BPM.most);
    if (!isNoPulse) measurement[name] = amount;
  }
  return measurement;
}

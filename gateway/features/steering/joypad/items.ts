import { HoloseatError } from '../../../protocol/errors.js';

/** A short item's prefix without its two size bits (HID 1.11, 6.2.2). */
export const TAG = {
  input: 0x80,
  output: 0x90,
  feature: 0xb0,
  collection: 0xa0,
  endCollection: 0xc0,
  usagePage: 0x04,
  logicalMinimum: 0x14,
  logicalMaximum: 0x24,
  reportSize: 0x74,
  reportId: 0x84,
  reportCount: 0x94,
  push: 0xa4,
  pop: 0xb4,
  usage: 0x08,
  usageMinimum: 0x18,
  usageMaximum: 0x28,
  delimiter: 0xa8,
} as const;

const LONG_ITEM = 0xfe;

export interface Item {
  /** Where it starts in the descriptor. */
  at: number;
  tag: number;
  sizeBytes: number;
  unsigned: number;
  signed: number;
}

export const malformed = (at: number, fault: string): HoloseatError =>
  new HoloseatError('invalid', `its report descriptor is malformed at byte ${at}: ${fault}`);

/** The descriptor's short items. Long ones have no defined meaning, and are skipped. */
export function* readItems(descriptor: Buffer): Generator<Item> {
  for (let at = 0; at < descriptor.length;) {
    const prefix = descriptor.readUInt8(at);
    const sizeBytes = prefix === LONG_ITEM ? 2 + (descriptor[at + 1] ?? 0) : (1 << (prefix & 3)) >> 1;
    if (at + 1 + sizeBytes > descriptor.length) throw malformed(at, 'an item is cut short');
    if (prefix !== LONG_ITEM) {
      const unsigned = sizeBytes && descriptor.readUIntLE(at + 1, sizeBytes);
      const signed = sizeBytes && descriptor.readIntLE(at + 1, sizeBytes);
      yield { at, tag: prefix & 0xfc, sizeBytes, unsigned, signed };
    }
    at += 1 + sizeBytes;
  }
}

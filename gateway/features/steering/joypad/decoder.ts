import { AXES, type Axis, DPAD } from '../../../core/hid/state.js';
import { HoloseatError } from '../../../protocol/errors.js';
import { type Descriptor, type Field, parseDescriptor } from './descriptor.js';
import type { HidDevice } from './hidraw.js';
import { pageOf, usageAt, usageOf } from './usages.js';

const PAGE = { desktop: 1, simulation: 2, keyboard: 7, button: 9 };
const desktop = (id: number): number => usageOf(PAGE.desktop, id);

/** Joystick, game pad and multi-axis controller. */
export const PAD_APPLICATIONS = [0x04, 0x05, 0x08].map(desktop);
/** Keyboard and keypad. */
export const KEYBOARD_APPLICATIONS = [0x06, 0x07].map(desktop);

export type PadAxis = Axis | 'accelerator' | 'brake';

const AXIS_BY_USAGE = new Map<number, PadAxis>([
  ...AXES.map((axis, i) => [desktop(0x30 + i), axis] as const),
  [usageOf(PAGE.simulation, 0xc4), 'accelerator'],
  [usageOf(PAGE.simulation, 0xc5), 'brake'],
]);
const HAT = desktop(0x39);
const { up, right, down, left } = DPAD;
const HAT_DIRECTIONS = [up, up | right, right, down | right, down, down | left, left, up | left];
const DPAD_BY_USAGE = new Map([up, down, right, left].map((bit, i) => [desktop(0x90 + i), bit]));

/** A pad's controls under the names that its descriptor gives them. */
export interface Reading {
  /** Bit 0 is button 1, bit 31 is button 32. */
  buttons: number;
  dpad: number;
  /** From -1 to 1. */
  axes: Partial<Record<PadAxis, number>>;
}

/** How one pad is read. */
export interface Driver {
  /** Gets the pad to report, or throws. Meanwhile `decode` is given its reports, and the readings are dropped. */
  start?(device: HidDevice): Promise<void>;
  decode(report: Buffer): Reading | undefined;
}

const isKeyboard = ({ applications, fields }: Descriptor): boolean =>
  applications.some((usage) => KEYBOARD_APPLICATIONS.includes(usage)) ||
  fields.some(({ usages }) => usages.some(({ first }) => pageOf(first) === PAGE.keyboard));

/** Turns reports into readings. A pad may spread its controls over several reports, so the latest of each is kept. */
export class PadDecoder implements Driver {
  private readonly latest = new Map<number, Buffer>();

  private constructor(private readonly fields: readonly Field[]) {}

  static from(descriptorBytes: Buffer): PadDecoder {
    const descriptor = parseDescriptor(descriptorBytes);
    if (isKeyboard(descriptor)) throw new HoloseatError('forbidden', 'it is also a keyboard');
    const usable = descriptor.fields
      .filter(({ application }) => PAD_APPLICATIONS.includes(descriptor.applications[application] ?? 0))
      .filter((field) => !field.relative && field.sizeBits <= 32 && isKnown(field));
    // An adapter for two pads declares one application for each, with the same controls. The first is read.
    const fields = usable.filter(({ application }) => application === usable[0]?.application);
    if (fields.length === 0) throw new HoloseatError('invalid', 'its report descriptor has no joypad buttons or axes');
    return new PadDecoder(fields);
  }

  /** Gives nothing for a report that is about something else, or is cut short. */
  decode(report: Buffer): Reading | undefined {
    const own = this.fields.filter(({ reportId }) => reportId === 0 || reportId === report[0]);
    if (!own[0] || own.some((field) => field.offsetBits + field.sizeBits * field.count > report.length * 8)) return;
    this.latest.set(own[0].reportId, report);

    const reading: Reading = { buttons: 0, dpad: 0, axes: {} };
    for (const field of this.fields) {
      const bytes = this.latest.get(field.reportId);
      for (let i = 0; bytes && i < field.count; i++) apply(reading, field, i, valueAt(bytes, field, i));
    }
    return reading;
  }
}

const KNOWN = [...AXIS_BY_USAGE.keys(), ...DPAD_BY_USAGE.keys(), HAT];
const isKnown = ({ usages }: Field): boolean =>
  usages.some(({ first, last }) => pageOf(first) === PAGE.button || KNOWN.some((u) => u >= first && u <= last));

function valueAt(report: Buffer, { offsetBits, sizeBits, min }: Field, index: number): number {
  const start = offsetBits + index * sizeBits;
  const skipped = start % 8;
  const bytes = report.readUIntLE(start >> 3, Math.ceil((skipped + sizeBits) / 8));
  const value = Math.floor(bytes / 2 ** skipped) % 2 ** sizeBits;
  return min < 0 && value >= 2 ** (sizeBits - 1) ? value - 2 ** sizeBits : value;
}

function apply(reading: Reading, field: Field, index: number, value: number): void {
  const { min, max, array } = field;
  const inRange = value >= min && value <= max;
  const usage = usageAt(field.usages, array ? value - min : index);
  if (usage === undefined) return;

  if (array ? inRange : value > 0) {
    const button = usage - usageOf(PAGE.button, 1);
    if (button >= 0 && button < 32) reading.buttons = (reading.buttons | (1 << button)) >>> 0;
    reading.dpad |= DPAD_BY_USAGE.get(usage) ?? 0;
  }
  if (array) return;
  // A hat at rest reports a value outside its range. One with four positions leaves out the diagonals.
  if (usage === HAT && inRange) reading.dpad |= HAT_DIRECTIONS[(value - min) * (max - min === 3 ? 2 : 1)] ?? 0;
  const axis = AXIS_BY_USAGE.get(usage);
  if (axis) reading.axes[axis] = scaled(value, field);
}

/** A range with an even number of values has two middle ones, such as 127 and 128. Both give exactly 0. */
function scaled(value: number, { min, max }: Field): number {
  const reach = Math.floor((max - min) / 2) || 1;
  if (value > max - reach) return Math.min(1, (value - (max - reach)) / reach);
  return value < min + reach ? Math.max(-1, (value - (min + reach)) / reach) : 0;
}

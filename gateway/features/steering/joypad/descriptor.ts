import { type Item, malformed, readItems, TAG } from './items.js';
import { readUsages, usageAt, type UsageRuns } from './usages.js';

/** One Input item that is not padding: `count` values of `sizeBits` each. */
export interface Field {
  /** The application collection that it lies in, as an index into `applications`, or -1. */
  application: number;
  /** 0 when the device has no report ids. */
  reportId: number;
  /** From the start of the report, its id included. */
  offsetBits: number;
  sizeBits: number;
  count: number;
  min: number;
  max: number;
  usages: UsageRuns;
  /** In an array each value picks a usage that is on. Otherwise each value belongs to a usage of its own. */
  array: boolean;
  relative: boolean;
}

export interface Descriptor {
  /** The usage of each application collection. */
  applications: number[];
  fields: Field[];
  /** Of every input report, those of padding alone too. */
  reportIds: number[];
}

const FLAG = { constant: 1, variable: 2, relative: 4 };
const APPLICATION = 1;
/** The longest report that node-hid reads. */
const MAX_REPORT_BYTES = 2048;
const MAIN: readonly number[] = [TAG.input, TAG.output, TAG.feature, TAG.collection, TAG.endCollection];
const LOCAL: readonly number[] = [TAG.usage, TAG.usageMinimum, TAG.usageMaximum, TAG.delimiter];

/** Reads the input side of a HID report descriptor. A malformed one is refused with the byte and the fault. */
export function parseDescriptor(bytes: Buffer): Descriptor {
  if (bytes.length === 0) throw malformed(0, 'it is empty');
  const parser = new Parser();
  for (const item of readItems(bytes)) parser.take(item);
  return parser.finish(bytes.length);
}

class Parser {
  private readonly descriptor: Omit<Descriptor, 'reportIds'> = { applications: [], fields: [] };
  /** The latest item of each tag, which is what a global item means. */
  private globals = new Map<number, Item>();
  private readonly pushed: Map<number, Item>[] = [];
  private locals: { item: Item; page: number }[] = [];
  /** For each open collection, the application that it is or lies in. */
  private readonly open: number[] = [];
  private readonly reportBits = new Map<number, number>();

  take(item: Item): void {
    if (LOCAL.includes(item.tag)) this.locals.push({ item, page: this.value(TAG.usagePage) });
    else if (MAIN.includes(item.tag)) this.main(item);
    else this.global(item);
  }

  finish(at: number): Descriptor {
    if (this.open.length > 0) throw malformed(at, 'a Collection has no End Collection');
    if (this.reportBits.has(0) && this.reportBits.size > 1) throw malformed(at, 'only some Inputs have a Report ID');
    return { ...this.descriptor, reportIds: [...this.reportBits.keys()] };
  }

  private value(tag: number): number {
    return this.globals.get(tag)?.unsigned ?? 0;
  }

  private global(item: Item): void {
    if (item.tag === TAG.reportId && (item.unsigned < 1 || item.unsigned > 255)) {
      throw malformed(item.at, `Report ID ${item.unsigned} is not from 1 to 255`);
    }
    if (item.tag === TAG.push) this.pushed.push(new Map(this.globals));
    else if (item.tag !== TAG.pop) this.globals.set(item.tag, item);
    else {
      const saved = this.pushed.pop();
      if (!saved) throw malformed(item.at, 'Pop has no Push');
      this.globals = saved;
    }
  }

  private main(item: Item): void {
    if (item.tag === TAG.input) this.input(item);
    if (item.tag === TAG.collection) {
      const usage = item.unsigned === APPLICATION ? usageAt(readUsages(this.locals), 0) : undefined;
      this.open.push(usage === undefined ? (this.open.at(-1) ?? -1) : this.descriptor.applications.push(usage) - 1);
    }
    if (item.tag === TAG.endCollection && this.open.pop() === undefined) {
      throw malformed(item.at, 'End Collection has no Collection');
    }
    this.locals = [];
  }

  private input({ at, unsigned: flags }: Item): void {
    const application = this.open.at(-1);
    if (application === undefined) throw malformed(at, 'an Input lies outside every Collection');
    if (!this.globals.has(TAG.reportCount)) throw malformed(at, 'an Input has no Report Count');
    const reportId = this.value(TAG.reportId);
    const sizeBits = this.value(TAG.reportSize);
    const count = this.value(TAG.reportCount);
    const isPadding = Boolean(flags & FLAG.constant);
    if (sizeBits === 0 && count > 0 && !isPadding) throw malformed(at, 'an Input has no Report Size');

    const offsetBits = this.reportBits.get(reportId) ?? (reportId ? 8 : 0);
    const endBits = offsetBits + sizeBits * count;
    if (endBits > MAX_REPORT_BYTES * 8) throw malformed(at, `a report is longer than ${MAX_REPORT_BYTES} bytes`);
    this.reportBits.set(reportId, endBits);
    if (isPadding) return;

    // Many pads write 255 as one byte, which is strictly -1; a minimum that is not negative shows what they mean.
    const min = this.globals.get(TAG.logicalMinimum)?.signed ?? 0;
    const max = this.globals.get(TAG.logicalMaximum)?.[min < 0 ? 'signed' : 'unsigned'] ?? 0;
    if (max < min) throw malformed(at, `Logical Maximum ${max} is below Logical Minimum ${min}`);
    const usages = readUsages(this.locals);
    const kind = { array: !(flags & FLAG.variable), relative: Boolean(flags & FLAG.relative) };
    this.descriptor.fields.push({ application, reportId, offsetBits, sizeBits, count, min, max, usages, ...kind });
  }
}

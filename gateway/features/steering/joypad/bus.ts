import type { Closable } from '../../../platform/serial/keep-open.js';
import type { PortListener } from '../../../platform/serial/port.js';

/** One top-level collection of a HID device, as node-hid lists it. */
export interface HidEntry {
  path?: string;
  vendorId: number;
  productId: number;
  product?: string;
  usagePage?: number;
  usage?: number;
}

/** The machine's HID devices, or the simulator's stand-in for them. */
export interface HidBus {
  list(): Promise<HidEntry[]>;
  descriptor(path: string): Promise<Buffer>;
  /** Each `onData` carries one whole report, in a buffer of its own. */
  open(path: string, listener: { onData(report: Buffer): void } & Pick<PortListener, 'onLost'>): Promise<Closable>;
}

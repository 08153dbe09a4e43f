import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Closable } from '../../../platform/serial/keep-open.js';
import type { PortListener } from '../../../platform/serial/port.js';
import { errnoOf, HoloseatError, messageOf } from '../../../protocol/errors.js';

/** One top-level collection of a HID device, as node-hid lists it. */
export interface HidEntry {
  path?: string;
  vendorId: number;
  productId: number;
  product?: string;
  usagePage?: number;
  usage?: number;
}

export interface HidDevice extends Closable {
  /** Sends an output report, which starts with its id. */
  write(report: Buffer): Promise<unknown>;
  /** `bytes` counts the id. */
  readFeature(reportId: number, bytes: number): Promise<Buffer>;
}

/** The machine's HID devices, or the simulator's stand-in for them. */
export interface HidBus {
  list(): Promise<HidEntry[]>;
  descriptor(path: string): Promise<Buffer>;
  /** Each `onData` carries one whole report, in a buffer of its own. */
  open(path: string, listener: { onData(report: Buffer): void } & Pick<PortListener, 'onLost'>): Promise<HidDevice>;
}

/** node-hid's asynchronous calls only: it lists and opens on the thread pool, and reads on a thread of its own. */
export const hidraw: HidBus = {
  async list() {
    if (process.platform !== 'linux') throw new HoloseatError('unsupported', 'pads can be read only on Linux');
    try {
      return await (await import('node-hid')).devicesAsync();
    } catch (error) {
      const cause = errnoOf(error) ?? messageOf(error).split('\n')[0];
      const fix = 'install libudev1 and libusb-1.0-0, then run npm install again';
      throw new HoloseatError('unavailable', `the node-hid add-on did not load (${cause}); ${fix}`);
    }
  },

  // node-hid has no call for the descriptor. sysfs gives it without opening the device, so a keyboard is never opened.
  descriptor: (path) => readFile(`/sys/class/hidraw/${basename(path)}/device/report_descriptor`),

  async open(path, listener) {
    const device = await (
      await import('node-hid')
    ).HIDAsync.open(path).catch((error: unknown) => {
      throw new HoloseatError('unavailable', `${messageOf(error)}; this user needs to read and write ${path}`);
    });
    device.on('error', () => listener.onLost('it was unplugged'));
    device.on('data', (report: Buffer) => listener.onData(report));
    // node-hid starts reading on the next tick, and throws there, past any catch, if it was closed meanwhile.
    await nextTurn();
    return {
      write: (report) => device.write(report),
      readFeature: (reportId, bytes) => device.getFeatureReport(reportId, bytes),
      // A device that has gone may refuse the close, which frees the handle all the same.
      close: () => device.close().catch(() => undefined),
    };
  },
};

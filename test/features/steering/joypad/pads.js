import { NEUTRAL } from '#gateway/core/hid/state.js';
import { Joypad } from '#gateway/features/steering/joypad/joypad.js';
import { WASD } from '#gateway/protocol/configuration.js';
import { virtualTime } from '../../../support/virtual-time.js';

export const hex = (text) => Buffer.from(text.replace(/\s/g, ''), 'hex');

/** X and Y in a byte each, a hat with a null state, 12 buttons. No report id. */
export const PLAIN = hex(`05 01 09 05 a1 01
  15 00 26 ff 00 75 08 95 02 09 30 09 31 81 02
  25 07 75 04 95 01 09 39 81 42
  05 09 19 01 29 0c 25 01 75 01 95 0c 81 02 c0`);

/** Report 1: X, Y, Z, Rz; hat, 14 buttons, a 6-bit counter; Rx and Ry as triggers. Then an output report. */
export const CONSOLE = hex(`05 01 09 05 a1 01 85 01
  09 30 09 31 09 32 09 35 15 00 26 ff 00 75 08 95 04 81 02
  09 39 25 07 35 00 46 3b 01 65 14 75 04 95 01 81 42 65 00
  05 09 19 01 29 0e 25 01 75 01 95 0e 81 02
  06 00 ff 09 20 25 3f 75 06 95 01 81 02
  05 01 09 33 09 34 26 ff 00 75 08 95 02 81 02
  85 05 06 00 ff 09 22 95 1f 91 02 c0`);

const USAGES = { x: '3000 0100', y: '3100 0100', z: '3200 0100', rx: '3300 0100', ry: '3400 0100', rz: '3500 0100' };
Object.assign(USAGES, { accelerator: 'c400 0200', brake: 'c500 0200' });

/** A pad with a byte for each of these axes, then 24 buttons. Its `report` leaves the axes it is not given at `rest`. */
export function padWith(rest) {
  const axes = Object.keys(rest);
  return {
    descriptor: hex(`05 01 09 05 a1 01 15 00 26 ff 00 75 08 95 01
      ${axes.map((axis) => `0b ${USAGES[axis]} 81 02`).join(' ')}
      05 09 19 01 29 18 25 01 75 01 95 18 81 02 c0`),
    report({ buttons = [], ...moved } = {}) {
      const bytes = Buffer.from([...Object.values({ ...rest, ...moved }), 0, 0, 0]);
      for (const button of buttons) bytes[axes.length + ((button - 1) >> 3)] |= 1 << ((button - 1) % 8);
      return bytes.toString('hex');
    },
  };
}

export const KEYBOARD = hex(`05 01 09 06 a1 01 85 02
  05 07 19 00 29 65 15 00 25 65 75 08 95 06 81 00 c0`);

/** A bus on which tests plug, unplug and operate devices. It notes every path that is opened. */
export class FakeBus {
  devices = [];
  opened = [];

  plug(descriptor, entry = {}) {
    const device = {
      entry: {
        path: `hidraw${this.devices.length}`,
        vendorId: 1,
        productId: 2,
        product: 'Pad',
        usagePage: 1,
        usage: 5,
      },
      descriptor,
      send: (report) => device.listener.onData(hex(report)),
      unplug: () => {
        this.devices = this.devices.filter((other) => other !== device);
        device.listener?.onLost('it was unplugged');
      },
    };
    Object.assign(device.entry, entry);
    this.devices.push(device);
    return device;
  }

  #at = (path) => this.devices.find(({ entry }) => entry.path === path);
  list = async () => this.devices.map(({ entry }) => entry);
  descriptor = async (path) => this.#at(path).descriptor;
  open = async (path, listener) => {
    this.opened.push(path);
    const device = this.#at(path);
    device.listener = listener;
    device.isOpen = true;
    return {
      write: async (report) => device.onWrite(report),
      readFeature: async (id, length) => device.onFeature(id, length),
      close: async () => void (device.isOpen = false),
    };
  };
}

export const state = ({ axes, ...rest }) => ({ ...NEUTRAL, ...rest, axes: { ...NEUTRAL.axes, ...axes } });

/**
 * A joypad on a fake bus. `seen` is what it gave when it last said that it had changed, as the controller sees it.
 * `id` is the pad's USB id, and `prepare` is given the device before it is opened.
 */
export async function bench(t, descriptor, joypad, { id = '0001:0002', time = virtualTime(t), prepare } = {}) {
  const rig = { bus: new FakeBus(), time, configuration: { ...WASD, joypad }, changes: 0 };
  rig.pedal = (cadenceRpm, held = NEUTRAL) => {
    rig.cadenceRpm = cadenceRpm;
    const motion = { direction: Math.sign(cadenceRpm), cadenceRpm };
    rig.seen = rig.pad.merge(held, { motion, configuration: rig.configuration });
    return rig.seen;
  };
  rig.pad = new Joypad(() => (rig.changes++, rig.pedal(rig.cadenceRpm ?? 0)), rig.bus);
  const [vendorId, productId] = id.split(':').map((digits) => parseInt(digits, 16));
  const device = descriptor && rig.bus.plug(descriptor, { vendorId, productId });
  prepare?.(device);
  rig.device = device;
  rig.send = (report) => (device.send(report), rig.pedal(rig.cadenceRpm ?? 0));
  rig.pad.start();
  await rig.time.pass(0);
  return rig;
}

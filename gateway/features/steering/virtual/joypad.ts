import { AXES } from '../../../core/hid/state.js';
import { PAD_INPUTS } from '../../../protocol/steering-sections.js';
import { placeOf } from '../joypad/controls.js';
import type { HidBus } from '../joypad/hidraw.js';

const DESCRIPTOR = Buffer.from(
  [
    '05 01 09 05 a1 01', // a game pad
    '19 30 29 35 15 81 25 7f 75 08 95 06 81 02', // X to Rz, a signed byte each
    '09 90 09 91 09 93 09 92 15 00 25 01 75 01 95 08 81 02', // up, down, left, right, and four spare bits
    '05 09 19 01 29 20 95 20 81 02', // 32 buttons
    'c0',
  ]
    .join('')
    .replaceAll(' ', ''),
  'hex',
);
const BYTE = { dpad: 6, buttons: 7, end: 11 };

function reportOf(pressed: readonly string[]): Buffer {
  const report = Buffer.alloc(BYTE.end);
  for (const trigger of ['z', 'rz'] as const) report.writeInt8(-127, AXES.indexOf(trigger));
  for (const input of PAD_INPUTS) {
    const place = pressed.includes(input) && placeOf(input);
    if (!place) continue;
    if ('axis' in place) report.writeInt8(127 * place.sign, AXES.indexOf(place.axis));
    else report.writeUInt32LE((report.readUInt32LE(BYTE[place.field]) | place.bit) >>> 0, BYTE[place.field]);
  }
  return report;
}

/** A HID bus with one pad on it, which has a real descriptor and reports its changes. */
export class VirtualPad implements HidBus {
  private pressed: readonly string[] = [];
  private listener: Parameters<HidBus['open']>[1] | undefined;

  list: HidBus['list'] = () =>
    Promise.resolve([{ path: 'pad', vendorId: 0, productId: 0, product: 'Simulated pad', usagePage: 1, usage: 5 }]);

  descriptor: HidBus['descriptor'] = () => Promise.resolve(DESCRIPTOR);

  open: HidBus['open'] = (_path, listener) => {
    this.listener = listener;
    listener.onData(reportOf([]));
    listener.onData(reportOf(this.pressed));
    const refuse = (): Promise<never> => Promise.reject(new Error('the simulated pad has input reports only'));
    return Promise.resolve({ write: refuse, readFeature: refuse, close: () => Promise.resolve() });
  };

  /** Pushes these of `PAD_INPUTS` all the way, and lets go of the others. */
  press(inputs: readonly string[]): void {
    this.pressed = inputs;
    this.listener?.onData(reportOf(inputs));
  }
}

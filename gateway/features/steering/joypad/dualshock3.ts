import { type Driver, PadDecoder } from './decoder.js';

/** Report 1 as it is sent. The pad's own descriptor leaves the triggers without a name. */
const DESCRIPTOR = [
  '05 01 09 04 a1 01 85 01 15 00', // a joystick
  '75 08 95 01 81 03', // a byte of status
  '05 09 19 01 29 11 25 01 75 01 95 11 81 02 95 0f 81 03', // 17 buttons in four bytes
  '05 01 09 30 09 31 09 32 09 35 26 ff 00 75 08 95 04 81 02', // the sticks
  '95 08 81 03', // eight bytes that end with the pressure on the d-pad
  '05 02 09 c5 09 c4 95 02 81 02', // L2 and R2
  'c0',
].join('');

/** The status of a report that holds zeros in place of the controls. */
const VOID = 0xff;

export function dualShock3(): Driver {
  const decoder = PadDecoder.from(Buffer.from(DESCRIPTOR.replaceAll(' ', ''), 'hex'));
  return {
    // Over USB the pad is silent until its Bluetooth address has been read. Some copies wait for its host's as well.
    async start(device) {
      await device.readFeature(0xf2, 17);
      await device.readFeature(0xf5, 8).catch(() => undefined);
    },
    decode: (report) => (report[1] === VOID ? undefined : decoder.decode(report)),
  };
}

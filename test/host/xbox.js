// The scenes of the Xbox mode, against the real xpad. They begin and end in the default mode.
import { KEY } from '../rig/pc.js';
import { decodeXusb } from '../rig/xusb.js';
import { tempFolder } from '../support/folder.js';
import { until } from '../support/until.js';
import { DEVICE } from './linux.js';
import { asRoot, comesTo, side, stepsOn } from './steps.js';

const FULL = 32767;
const ENDPOINT = { padIn: 1, padOut: 2, hid: 4 };
const KEYBOARD_REPORT = 1;
const BUTTONS = {
  ...{ button1: 'a', button2: 'b', button4: 'x', button5: 'y', button7: 'leftshoulder', button8: 'rightshoulder' },
  ...{ button11: 'back', button12: 'start', button13: 'guide', button14: 'leftstick', button15: 'rightstick' },
  ...{ dpad_up: 'dpup', dpad_down: 'dpdown', dpad_left: 'dpleft', dpad_right: 'dpright' },
};
const stick = (input, sdl) => [
  [`${input}_up`, { [`${sdl}y`]: -1 }],
  [`${input}_down`, { [`${sdl}y`]: 1 }],
  [`${input}_left`, { [`${sdl}x`]: -1 }],
  [`${input}_right`, { [`${sdl}x`]: 1 }],
];
/** An input of the pad, then what SDL shows while it is down. */
const CONTROLS = [
  ...Object.entries(BUTTONS).map(([input, name]) => [input, { [name]: 1 }]),
  ...stick('stick', 'left'),
  ...stick('right_stick', 'right'),
  ['left_trigger', { lefttrigger: 1 }],
  ['right_trigger', { righttrigger: 1 }],
];

export async function xboxScenes(t, stand) {
  const { feather, linux, connect } = stand;
  const stored = { dataDir: tempFolder() };
  const { holds, drivers, startRide, startPad } = stepsOn(stand, stored);
  const usbId = async () => (await linux.sh(`cat ${DEVICE}/idVendor ${DEVICE}/idProduct`)).join(':');

  /** SDL's controls that are not at rest, as shares of their range. xpad turns a Y of 0 into -1, on any pad. */
  async function pad() {
    const share = (name, value) => (/^(left|right)(x|y|trigger)$/.test(name) ? +(value / FULL).toFixed(3) : value);
    const shares = Object.entries(await linux.pad()).map(([name, value]) => [name, share(name, value)]);
    return Object.fromEntries(shares.filter(([, value]) => value !== 0));
  }

  async function choose(t, gateway, joypad, wantedDrivers) {
    t.strictSame((await gateway.api('POST', '/api/usb', { joypad })).body, { joypad });
    await comesTo(t, drivers, wantedDrivers, wantedDrivers.join(', '));
    return (await linux.open()).sort();
  }

  await t.test('xpad and usbhid bind, and SDL sees exactly one pad', async (t) => {
    const { gateway } = await startPad(t);
    await gateway.put('/api/simulator', { cadence: 60 });
    await holds(t, 'KEY_W');
    const devices = await choose(t, gateway, 'xbox', ['xpad', 'usbhid']);
    t.fits(devices, [/X-?box/i, 'Holoseat Holoseat Keyboard', 'Holoseat Holoseat Mouse']);
    t.equal(await usbId(), '1209:b058');
    t.fits(await linux.startSdl(), [/X-?box/i]);
    await holds(t, 'KEY_W');
    await gateway.put('/api/simulator', { cadence: 0 });
    await holds(t);
  });

  await t.test('every control goes down and comes back to rest', async (t) => {
    const { press } = await startPad(t);
    await comesTo(t, pad, {}, 'untouched');
    for (const [input, sdl] of CONTROLS) {
      await press(input);
      await comesTo(t, pad, sdl, input);
      await press();
      if (!(await comesTo(t, pad, {}, `${input} let go`))) return;
    }
  });

  await t.test('a game that rumbles holds nothing up', async (t) => {
    const { press } = await startPad(t);
    const strengths = new Set();
    const note = ({ endpoint, data }) => endpoint === ENDPOINT.padOut && data[0] === 0 && strengths.add(data[3]);
    feather.on('transfer', note);
    // xpad sends each report only when the one before has been taken.
    for (const strength of [50, 100, 150, 200, 250]) {
      await linux.rumble(strength << 8);
      await comesTo(t, () => [...strengths].some((seen) => Math.abs(seen - strength) <= 1), true, `at ${strength}`);
    }
    feather.off('transfer', note);
    await press('button1');
    await comesTo(t, pad, { a: 1 });
    await press();
    await comesTo(t, pad, {});
  });

  await t.test('the trigger follows the cadence and returns to 0, and W still arrives', asRoot(), async (t) => {
    const { configure, pedal } = await startRide(t);
    await configure({ ...side('joypad', 'right_trigger'), fullCadence: 100 }, side('keyboard', 'w'));
    const quarters = async () => Math.round(((await pad()).righttrigger ?? 0) * 4);
    for (const rpm of [25, 50, 75, 120, 50]) {
      await pedal(rpm);
      await comesTo(t, quarters, Math.min(4, rpm / 25), `at ${rpm} rpm`);
    }
    await pedal(0);
    await comesTo(t, async () => [(await linux.pad()).righttrigger ?? 0, linux.axes.ABS_RZ], [0, 0], 'released');
    await pedal(-60);
    await holds(t, 'KEY_W');
    await pedal(0);
    await holds(t);
  });

  await t.test('a killed gateway lets go within 500 ms', async (t) => {
    const { gateway, press } = await startPad(t);
    await gateway.put('/api/simulator', { cadence: 60 });
    await press('right_trigger');
    await holds(t, 'KEY_W');
    await comesTo(t, pad, { righttrigger: 1 });

    // On the Feather's clock, which stands still while a loaded machine keeps it waiting.
    const releasedMs = {};
    function note({ endpoint, data }, { emulatedMs }) {
      if (endpoint === ENDPOINT.padIn && decodeXusb(data).axes.rightTrigger === 0) releasedMs.pad ??= emulatedMs;
      if (endpoint === ENDPOINT.hid && data[0] === KEYBOARD_REPORT && !data.includes(KEY.w))
        releasedMs.key ??= emulatedMs;
    }
    feather.on('transfer', note);
    await Promise.all([gateway.stop('SIGKILL'), feather.run(0).then(() => (releasedMs.from = feather.emulatedMs))]);
    await holds(t);
    await comesTo(t, pad, {});
    feather.off('transfer', note);
    for (const what of ['pad', 'key']) {
      const afterMs = releasedMs[what] - releasedMs.from;
      t.ok(afterMs <= 500, `the ${what} after ${afterMs.toFixed()} ms`);
    }
  });

  await t.test('the mode outlasts the power of both boards, with one enumeration and no EEPROM write', async (t) => {
    await feather.setPlugged(false);
    await comesTo(t, usbId, '', 'it leaves the bus');
    let arrivals = 0;
    const [count, writes] = [() => arrivals++, feather.eepromWrites];
    feather.on('attached', count);
    await feather.setPlugged(true);
    await comesTo(t, drivers, ['xpad', 'usbhid'], 'before the gateway is up');
    await linux.open();
    const { press } = await startPad(t);
    await press('button1');
    await holds(t, 'BTN_SOUTH');
    await feather.run(500);
    feather.off('attached', count);
    t.strictSame([arrivals, feather.eepromWrites], [1, writes]);
  });

  await t.test('switched off, it is the standard joypad with its serial port', async (t) => {
    const gateway = await connect(t, ['--simulate'], stored);
    await gateway.put('/api/simulator', { cadence: 0 });
    await choose(t, gateway, 'hid', ['cdc_acm', 'cdc_acm', 'usbhid']);
    t.equal(await usbId(), '239a:800c');
    t.strictSame(await linux.startSdl(), ['Holoseat']);
    await until(async () => (await linux.sh('ls /dev/ttyACM0')).length > 0);
    await holds(t);
  });
}

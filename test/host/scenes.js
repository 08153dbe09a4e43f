// What a game on Linux sees: the built gateway, the shipped firmware, then the real usbhid, evdev and SDL.
import t from '../support/tap.js';
import { DEVICE } from './linux.js';
import { startStand } from './stand.js';
import { asRoot, comesTo, side, stepsOn } from './steps.js';
import { xboxScenes } from './xbox.js';

const stand = await startStand(t);
const { feather, linux, devices } = stand;
const { holds, drivers, startRide, startPad } = stepsOn(stand);

await t.test('Linux finds a keyboard, a mouse, a joypad and a serial port', async (t) => {
  t.strictSame(devices.sort(), ['Holoseat Holoseat', 'Holoseat Holoseat Keyboard', 'Holoseat Holoseat Mouse']);
  t.strictSame(await drivers(), ['cdc_acm', 'cdc_acm', 'usbhid']);
  t.strictSame(await linux.sh(`cat ${DEVICE}/serial`), ['593633303138150A1FC4'], "the emulated chip's serial number");
  t.strictSame(await linux.keys(), []);
});

await t.test('pedalling', asRoot(), async (t) => {
  const { configure, pedal } = await startRide(t);

  await t.test('forward is W and reverse is S, never both', async (t) => {
    const held = new Set();
    const seen = new Set();
    const note = ({ name, down }) => seen.add(held[down ? 'add' : 'delete'](name) && [...held].join());
    linux.on('key', note);
    await pedal(60);
    await holds(t, 'KEY_W');
    await pedal(-60);
    await holds(t, 'KEY_S');
    await pedal(0);
    await holds(t);
    linux.off('key', note);
    t.strictSame([...seen].sort(), ['', 'KEY_S', 'KEY_W'], 'as events too');
  });

  await t.test('a chord, up to the six keys that fit', async (t) => {
    await configure(side('keyboard', 'shift', 'w'), side('keyboard', 'rctrl', ...'a 1 space up F5 Numpad0'.split(' ')));
    await pedal(60);
    await holds(t, 'KEY_LEFTSHIFT', 'KEY_W');
    await pedal(-60);
    await holds(t, 'KEY_RIGHTCTRL', 'KEY_A', 'KEY_1', 'KEY_SPACE', 'KEY_UP', 'KEY_F5', 'KEY_KP0');
    await pedal(0);
    await holds(t);
  });

  await t.test('the mouse moves and clicks', async (t) => {
    await configure(side('mouse', 'move_up', 'move_right', 'left'), side('mouse', 'right', 'middle'));
    await pedal(60);
    await holds(t, 'BTN_LEFT');
    await comesTo(t, () => [linux.axes.REL_X > 100, linux.axes.REL_Y < -100], [true, true], 'right and up');
    await pedal(-60);
    await holds(t, 'BTN_RIGHT', 'BTN_MIDDLE');
    await pedal(0);
    await holds(t);
  });
});

const FULL = 32767;
/** Each button's name in evdev, then in SDL if it has one. */
const BUTTONS = [
  ...['A a', 'B b', 'C', 'X x', 'Y y', 'Z', 'TL leftshoulder', 'TR rightshoulder', 'TL2', 'TR2'],
  ...['SELECT back', 'START start', 'MODE guide', 'THUMBL leftstick', 'THUMBR rightstick'],
];
const EVDEV_BUTTONS = { A: 'BTN_SOUTH', B: 'BTN_EAST', X: 'BTN_NORTH', Y: 'BTN_WEST' };
const button = ([name, sdl]) => [{ [EVDEV_BUTTONS[name] ?? `BTN_${name}`]: 1 }, sdl ? { [sdl]: 1 } : {}];
const stick = (input, evdev, sdl) => [
  [`${input}_up`, { [`${evdev}Y`]: -FULL }, { [`${sdl}y`]: -FULL - 1 }],
  [`${input}_down`, { [`${evdev}Y`]: FULL }, { [`${sdl}y`]: FULL }],
  [`${input}_left`, { [`${evdev}X`]: -FULL }, { [`${sdl}x`]: -FULL - 1 }],
  [`${input}_right`, { [`${evdev}X`]: FULL }, { [`${sdl}x`]: FULL }],
];
/** An input of the pad, then what evdev and SDL show while it is down. */
const CONTROLS = [
  ...BUTTONS.map((names, index) => [`button${index + 1}`, ...button(names.split(' '))]),
  ['button16', { 'code 319': 1 }, {}],
  ['dpad_up', { ABS_HAT0Y: -1 }, { dpup: 1 }],
  ['dpad_down', { ABS_HAT0Y: 1 }, { dpdown: 1 }],
  ['dpad_left', { ABS_HAT0X: -1 }, { dpleft: 1 }],
  ['dpad_right', { ABS_HAT0X: 1 }, { dpright: 1 }],
  ...stick('stick', 'ABS_', 'left'),
  ...stick('right_stick', 'ABS_R', 'right'),
  ['left_trigger', { ABS_Z: FULL }, { lefttrigger: FULL }],
  ['right_trigger', { ABS_RZ: FULL }, { righttrigger: FULL }],
];

await t.test('every joypad control goes down and comes back to rest, in evdev and in SDL', async (t) => {
  const { press } = await startPad(t);
  t.strictSame(await linux.startSdl(), ['Holoseat']);
  const seen = async () => {
    const axes = Object.entries(linux.axes).filter(([name, value]) => name.startsWith('ABS_') && value !== 0);
    const evdev = Object.fromEntries([...axes, ...(await linux.keys()).map((name) => [name, 1])]);
    return { evdev, sdl: await linux.pad() };
  };
  const AT_REST = { evdev: {}, sdl: {} };
  await comesTo(t, seen, AT_REST, 'untouched');
  for (const [input, evdev, sdl] of CONTROLS) {
    await press(input);
    await comesTo(t, seen, { evdev, sdl }, input);
    await press();
    // One control that sticks would fail all the rest, slowly.
    if (!(await comesTo(t, seen, AT_REST, `${input} let go`))) return;
  }
});

await t.test('with autosuspend on, as powertop sets it, pedalling still presses W', asRoot(), async (t) => {
  const { pedal } = await startRide(t);
  t.strictSame(await linux.sh(`ls ${DEVICE}/power | grep -x wakeup`), [], 'Linux knows that it cannot wake the PC');
  await linux.sh(`cd ${DEVICE}/power; echo 100 >autosuspend_delay_ms; echo auto >control; sleep 2`);
  t.strictSame(await linux.sh(`cd ${DEVICE}/power; cat control runtime_status`), ['auto', 'active']);
  await pedal(60);
  await holds(t, 'KEY_W');
  await pedal(0);
  await holds(t);
  await linux.sh(`echo on >${DEVICE}/power/control`);
});

await t.test('a Feather that is plugged in during a ride presses W', asRoot(), async (t) => {
  const { pedal } = await startRide(t);
  await feather.setPlugged(false);
  await comesTo(t, () => linux.sh(`ls -d ${DEVICE}`), [], 'it leaves the bus');
  await pedal(60);
  await feather.setPlugged(true);
  await linux.open();
  await holds(t, 'KEY_W');
  await pedal(0);
  await holds(t);
});

await t.test('a killed gateway leaves nothing held, and the next one takes over', asRoot(), async (t) => {
  for (const round of ['first', 'next']) {
    const { gateway, pedal } = await startRide(t);
    await pedal(60);
    await comesTo(t, linux.keys, ['KEY_W'], `the ${round} gateway holds W`);
    await gateway.stop('SIGKILL');
    await holds(t);
  }
});

await t.test('the Xbox mode', (t) => xboxScenes(t, stand));

await t.test("the serial port takes data, and the flash script's stty asks for the bootloader", async (t) => {
  const restarts = [];
  feather.on('restart', (intoBootloader) => restarts.push(intoBootloader));
  t.strictSame(await linux.sh('timeout 10 sh -c "printf hello >/dev/ttyACM0" && echo sent'), ['sent']);
  t.strictSame(restarts, []);
  await linux.sh('stty -F /dev/ttyACM0 1200 hupcl');
  await comesTo(t, () => restarts, [true]);
});

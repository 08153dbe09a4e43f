// The shipped firmware in the Xbox mode. Tables are those of Microsoft's [MS-XUSBI], revision 1.0.
import { AXIS_MAX, DPAD, NEUTRAL } from '#gateway/core/hid/state.js';
import { W } from '../outputs/feather/frames.js';
import { KEY } from '../rig/pc.js';
import { decodeXusb, restingXboxPad } from '../rig/xusb.js';
import t from '../support/tap.js';
import { stepped } from './stepped.js';

/** Long enough to leave the bus, come back and be enumerated. */
const SWITCH_MS = 400;
const bytesOf = (...fields) => Buffer.from(fields.join('').replaceAll(' ', ''), 'hex');
const idOf = ({ descriptors }) => [8, 10].map((at) => descriptors.device.readUInt16LE(at).toString(16)).join(':');
const withAxes = (axes, state = NEUTRAL) => ({ ...state, axes: { ...NEUTRAL.axes, ...axes } });
const pad = (buttons, axes) => ({ buttons, axes: { ...restingXboxPad().axes, ...axes } });
const THROTTLE = withAxes({ rz: AXIS_MAX }, W);
const GET_OS_STRING = [0x80, 0x06, 0xee, 0x03, 0, 0, 0x12, 0];

const { feather, pc, status, send, hold, choose, news } = await stepped(t);
const inDefaultMode = { ...feather.descriptors };
const arrivals = [];
feather.on('attached', () => arrivals.push(feather.emulatedMs));
feather.on('restart', () => t.fail('restarted'));

await t.test('the default mode tells Windows nothing of an Xbox pad', async (t) => {
  t.equal(idOf(feather), '239a:800c');
  t.equal(await feather.control(GET_OS_STRING), undefined);
  t.equal(await feather.control([0xc0, 0x90, 0, 0, 4, 0, 0x28, 0]), undefined);
});

await t.test('a switch lets go before it leaves the bus, and what is still held comes back', async (t) => {
  await send({ ...THROTTLE, mouseButtons: 1 });
  news();
  let lastWords;
  feather.once('detached', () => (lastWords = news()));
  choose('xbox');
  await send(THROTTLE);
  t.equal(status().usb, 'unconfigured', 'the gateway hears at once that no press would arrive');
  await hold(THROTTLE, SWITCH_MS);
  const last = (device) => lastWords.findLast((report) => report.device === device);
  t.fits(['keyboard', 'mouse', 'joypad'].map(last), [{ keys: [] }, { buttons: [] }, { axes: NEUTRAL.axes }]);
  t.strictSame([idOf(feather), status().usb, arrivals.length], ['1209:b058', 'configured', 1]);
  t.strictSame([pc.keys, pc.xbox], [[KEY.w], pad([], { rightTrigger: 255 })]);
});

await t.test('the descriptors, byte by byte', async (t) => {
  const { device, configuration } = feather.descriptors;
  t.strictSame(
    device,
    bytesOf(
      '12 01 0002', // USB 2.0.
      '00 00 00', // Not table 13's 0xFF: Windows splits a device into functions only if its class is 0 or EF/02/01.
      '40 0912 58b0 1001', // Our own id, and a release that is not the default mode's.
      '01 02 03 01', // Three strings, and one configuration.
    ),
  );
  t.not(device.readUInt16LE(12), inDefaultMode.device.readUInt16LE(12));
  const reportBytes = feather.descriptors.descriptor.length.toString(16);
  t.strictSame(
    configuration,
    bytesOf(
      '09 02 4a00 02 01 00 80 32', // Table 14, without remote wake-up.
      '09 04 00 00 02 ff 5d 01 00', // Table 46, without the string that table 15 makes optional.
      '11 21 0001 01 2581 14 00 00 00 00 1302 08 00 00', // Table 47.
      '07 05 81 03 2000 01', // Table 48, polled every 1 ms in place of 4.
      '07 05 02 03 2000 08', // Table 49.
      `09 04 01 00 01 03 00 00 00  09 21 1101 00 01 22 ${reportBytes}00  07 05 84 03 4000 01`,
    ),
  );
  t.strictSame([...pc.layouts.keys()], [1, 2], 'HID has the keyboard and the mouse alone');

  const osString = await feather.control(GET_OS_STRING);
  t.strictSame(osString, bytesOf('12 03 4d00 5300 4600 5400 3100 3000 3000 90 00'), 'table 18');
  const getFeature = (index, length) => feather.control([0xc0, osString[16], 0, 0, index, 0, length, 0]);
  const header = '28000000 0001 0400 01 00000000000000';
  t.strictSame(await getFeature(4, 0x10), bytesOf(header), 'the header alone');
  t.strictSame(
    await getFeature(4, 0x28),
    bytesOf(header, '00 01 5855534231300000 0000000000000000 000000000000'),
    'table 19: XUSB10 for interface 0',
  );
  t.equal(await getFeature(5, 0x0a), undefined, 'any other feature stalls');
});

await t.test('the requests of table 29', async (t) => {
  await send(THROTTLE);
  t.strictSame(decodeXusb(await feather.control([0xa1, 0x01, 0, 1, 0, 0, 20, 0])), pc.xbox, 'GET_REPORT');
  t.ok(await feather.control([0x21, 0x09, 0, 2, 0, 0, 8, 0, ...bytesOf('00 08 00 ff ff 000000')]), 'SET_REPORT');
  const ids = [];
  for (const serial of ['f0112233445566778899', 'f0112233445566778898']) {
    await feather.setSerial(serial);
    ids.push((await feather.control([0xc0, 0x01, 0, 0, 0, 0, 4, 0])).toString('hex'));
  }
  t.fits(ids, [/^0.{7}$/, /^0.{7}$/], 'GET_DEVICE_ID has 28 bits');
  t.not(ids[0], ids[1], "and is the chip's own");
  const stalled = {
    SET_CONTROL: [0x41, 0x00, 1, 0, 0, 0, 0, 0],
    GET_CAPABILITIES: [0xc1, 0x01, 0, 1, 0, 0, 20, 0],
    "the serial port's line state": [0x21, 0x22, 0, 0, 0, 0, 0, 0],
    "the HID joypad's report": [0xa1, 0x01, 3, 1, 1, 0, 64, 0],
  };
  for (const [name, request] of Object.entries(stalled)) t.equal(await feather.control(request), undefined, name);
  t.fits(pc.decode(await feather.control([0xa1, 0x01, 1, 1, 1, 0, 64, 0]), {}), { keys: [KEY.w] });
});

await t.test('each control arrives in its place', async (t) => {
  const seen = async (state) => (await send({ ...NEUTRAL, ...state }), pc.xbox);
  const buttons = [];
  for (let bit = 0; bit < 16; bit++) buttons.push((await seen({ padButtons: 1 << bit })).buttons.join() || '-');
  t.equal(buttons.join(' '), 'a b - x y - lb rb - - back start guide leftStick rightStick -');
  for (const [name, dpad] of Object.entries(DPAD)) t.strictSame(await seen({ dpad }), pad([name]));
  t.strictSame(await seen({ dpad: DPAD.up | DPAD.down | DPAD.left }), pad(['left']), 'opposites cancel');
  t.strictSame(
    await seen(withAxes({ x: 1000, y: -AXIS_MAX, z: 16_384, rx: -AXIS_MAX, ry: 2000, rz: -5000 })),
    pad([], { leftX: 1000, leftY: AXIS_MAX, leftTrigger: 128, rightX: -AXIS_MAX, rightY: -2000 }),
  );
  t.strictSame(await seen(withAxes({ y: -0x8000 })), pad([], { leftY: AXIS_MAX }));
  await send({ ...NEUTRAL, mouseButtons: 1 });
  t.strictSame([pc.xbox, pc.mouse.buttons], [pad([]), [1]]);
});

await t.test('rumble and LED reports are taken as fast as a PC may send them, and hold nothing up', async (t) => {
  const rounds = [];
  for (let round = 1; round <= 20; round++) {
    const taken = await feather.sendToPad(round % 2 ? [0, 8, 0, 255, 255, 0, 0, 0] : [1, 3, 6]);
    await send(withAxes({ x: round }), { ms: 8 });
    rounds.push(taken && pc.xbox.axes.leftX === round);
  }
  t.strictSame(rounds, Array(20).fill(true));
  news();
  await feather.sendToPad([1, 3, 6]);
  await feather.run(8);
  t.fits(news(), [{ device: 'xbox', axes: { leftX: 20 } }], 'a new driver, which sets the LED, is told what is held');
});

await t.test('a PC that has not polled gets no stale press, and silence lets go within 500 ms', async (t) => {
  await feather.setPolling(false);
  await hold({ ...NEUTRAL, padButtons: 1 }, 100);
  await hold(THROTTLE, 100);
  news();
  await feather.setPolling(true);
  await send(THROTTLE);
  t.fits(
    news().filter(({ device }) => device === 'xbox'),
    [pad([], { rightTrigger: 255 })],
  );
  await feather.run(480);
  t.ok(pc.atRest);
});

await t.test('after a power cut it joins the bus once, as an Xbox pad, and writes nothing', async (t) => {
  await Promise.all([feather.setPlugged(false), feather.run(10), feather.setPlugged(true), feather.run(100)]);
  t.equal(idOf(feather), '1209:b058', 'before any gateway speaks');
  for (const mode of ['unchanged', 'xbox']) {
    choose(mode);
    await hold(THROTTLE, SWITCH_MS);
  }
  t.strictSame([arrivals.length, feather.eepromWrites, pc.keys], [2, 1, [KEY.w]]);
});

await t.test('back in the default mode it is as it was, and stays so', async (t) => {
  let lastWords;
  feather.once('detached', () => (lastWords = news()));
  choose('hid');
  await hold(THROTTLE, SWITCH_MS);
  t.fits(
    lastWords.findLast(({ device }) => device === 'xbox'),
    pad([]),
  );
  t.strictSame([feather.descriptors, pc.keys, pc.joypad.axes.rz], [inDefaultMode, [KEY.w], AXIS_MAX]);
  await Promise.all([feather.setPlugged(false), feather.run(10), feather.setPlugged(true), feather.run(100)]);
  t.strictSame([idOf(feather), arrivals.length, feather.eepromWrites], ['239a:800c', 4, 2]);
});

await t.test('a choice that is taken back during the switch writes nothing', async (t) => {
  choose('xbox');
  await hold(W, 100);
  choose('hid');
  await hold(W, SWITCH_MS);
  t.strictSame([idOf(feather), feather.eepromWrites, pc.keys], ['239a:800c', 2, [KEY.w]]);
});

import { AXIS_MAX, DPAD, NEUTRAL } from '#gateway/core/hid/state.js';
import t from '../../../support/tap.js';
import { bench, CONSOLE, hex, padWith, PLAIN, state } from './pads.js';

const SPACE = 0x2c;
const button = (number) => state({ padButtons: 1 << (number - 1) });
/** What the PC is to get for each control of an Xbox pad. */
const XBOX = {
  ...{ A: button(1), B: button(2), X: button(4), Y: button(5), LB: button(7), RB: button(8) },
  ...{ Back: button(11), Start: button(12), Guide: button(13), LS: button(14), RS: button(15) },
  ...{ LT: state({ axes: { z: AXIS_MAX } }), RT: state({ axes: { rz: AXIS_MAX } }), '-': NEUTRAL },
  ...Object.fromEntries(Object.entries(DPAD).map(([way, dpad]) => [way, state({ dpad })])),
};
const asXbox = (names) => names.split(' ').map((name) => XBOX[name]);
const FREE_STICK = { pedals: 'off' };
const STICKS = { x: 128, y: 128, z: 128, rz: 128 };
const SONY = { ...STICKS, rx: 0, ry: 0 };
const ANDROID = { ...STICKS, accelerator: 0, brake: 0 };

for (const [model, id, rest, buttons, triggers = []] of [
  ['DualShock 4', '054c:09cc', SONY, 'X A B Y LB RB LT RT Back Start LS RS Guide -', ['rx', 'ry']],
  ['DualSense', '054c:0ce6', SONY, 'X A B Y LB RB LT RT Back Start LS RS Guide - -', ['rx', 'ry']],
  ['Logitech F310 or Dual Action', '046d:c216', STICKS, 'X A B Y LB RB LT RT Back Start LS RS'],
  ['PowerA pad for Switch', '20d6:a711', STICKS, 'X A B Y LB RB LT RT Back Start LS RS Guide -'],
  ['8BitDo SN30 Pro', '2dc8:6001', ANDROID, 'B A Guide Y X - LB RB LT RT Back Start Guide LS RS'],
  ['8BitDo Pro 2', '2dc8:6006', ANDROID, 'B A - Y X - LB RB LT RT Back Start Guide LS RS', ['brake', 'accelerator']],
  ['Stadia Controller', '18d1:9400', ANDROID, 'A B - X Y - LB RB - - Back Start Guide LS RS', ['brake', 'accelerator']],
  ['DragonRise pad', '0079:0006', STICKS, 'Y B A X LB RB LT RT Back Start LS RS'],
]) {
  t.test(`each control of a ${model} arrives in its place`, async (t) => {
    const { descriptor, report } = padWith(rest);
    const { send, pad } = await bench(t, descriptor, FREE_STICK, { id });
    const held = { z: 0, rz: 0, ...Object.fromEntries(triggers.map((axis) => [axis, 255])) };
    t.fits(send(report(held)).axes, { rx: -AXIS_MAX, ry: -AXIS_MAX }, 'from the first report');
    t.strictSame(send(report()), NEUTRAL, 'plugged in while held, and let go');
    const wanted = asXbox(buttons);
    t.strictSame(
      wanted.map((_, index) => send(report({ buttons: [index + 1] }))),
      wanted,
    );
    t.strictSame(
      triggers.map((axis) => send(report({ [axis]: 255 }))),
      asXbox('LT RT').slice(0, triggers.length),
    );
    t.equal(pad.status().model, model);
  });
}

t.test('an analog trigger keeps its travel though its button is down', async (t) => {
  const { send } = await bench(t, CONSOLE, {}, { id: '054c:05c4' });
  t.strictSame(send('01 80 80 80 80 08 04 00 80 00'), state({ axes: { z: 16384 } }));
});

t.test('a known id with other axes than expected has them judged by their rest', async (t) => {
  const { descriptor, report } = padWith({ x: 128, y: 128, z: 0, rx: 128, ry: 128, rz: 0 });
  const { send } = await bench(t, descriptor, {}, { id: '2dc8:6001' });
  t.strictSame([send(report()), send(report({ rx: 255 }))], [NEUTRAL, state({ axes: { rx: AXIS_MAX } })]);
});

t.test("a binding goes by the pad's own number or by place, and takes the whole control", async (t) => {
  const { descriptor, report } = padWith(SONY);
  const rig = await bench(t, descriptor, {}, { id: '054c:09cc' });
  const bind = (input, hid = 'keyboard', action = 'space') => {
    rig.configuration.joypad = { bindings: [{ input, hid, actions: [action] }] };
  };
  for (const input of ['button2', 'South']) {
    bind(input);
    t.strictSame(rig.send(report({ buttons: [2, 3] })), { ...XBOX.B, keys: [SPACE] }, input);
  }
  t.fits(rig.pad.status(), { pressed: ['button2', 'button3'], places: { button2: 'south', button3: 'east' } });
  for (const input of ['button7', 'left_trigger']) {
    bind(input);
    t.strictSame(rig.send(report({ buttons: [7], rx: 255 })), state({ keys: [SPACE] }), input);
  }
  bind('button14', 'joypad', 'button3');
  t.strictSame(rig.send(report({ buttons: [14] })), button(3), 'a button with no place can be given one');
});

t.test('on an unknown pad a place is the button that the PC reads there', async (t) => {
  const { send, pad } = await bench(t, PLAIN, { bindings: [{ input: 'west', hid: 'keyboard', actions: ['space'] }] });
  t.strictSame(send('80 80 c8 00'), { ...button(3), keys: [SPACE] });
  t.strictSame([pad.status().model, pad.status().places], [undefined, undefined]);
});

t.test("a DualShock 4's adapter moves nothing while no pad is linked to it", async (t) => {
  const { send } = await bench(t, CONSOLE, {}, { id: '054c:0ba0' });
  const report = (flags) => `01 80 80 80 80 28 ${'00'.repeat(25)} ${flags} ${'00'.repeat(32)}`;
  t.strictSame([send(report('04')), send(report('00'))], [NEUTRAL, XBOX.A]);
});

t.test('a DualShock 3 is woken, and read past what its descriptor tells', async (t) => {
  const features = [];
  const prepare = (device) => (device.onFeature = (id, length) => (features.push([id, length]), Buffer.alloc(length)));
  const { send } = await bench(t, PLAIN, FREE_STICK, { id: '054c:0268', prepare });
  t.strictSame(features, [
    [0xf2, 17],
    [0xf5, 8],
  ]);
  const report = (buttons, bytes = {}) => {
    const whole = Object.assign(Buffer.alloc(49).fill(128, 6, 10), { 0: 1, ...bytes });
    whole.writeUInt32LE(buttons, 2);
    return whole.toString('hex');
  };
  const wanted = asXbox('Back LS RS Start up right down left LT RT LB RB Y B A X Guide');
  t.strictSame(
    wanted.map((_, bit) => send(report(1 << bit))),
    wanted,
  );
  const axes = { x: -AXIS_MAX, ry: AXIS_MAX, z: 16384, rz: AXIS_MAX };
  t.strictSame(send(report(0x300, { 6: 0, 9: 255, 18: 128, 19: 255 })), state({ axes }));
  send(report(0));
  t.strictSame(send(`01 ff ${'00'.repeat(47)}`), NEUTRAL, 'a report marked as void is dropped');
});

/** Like the pad's own: 16 buttons and two 16-bit axes that are not in report 0x30, and two reports for answers. */
const SWITCH = hex(`05 01 09 04 a1 01 85 30 05 09 19 01 29 10 15 00 25 01 75 01 95 10 81 02
  05 01 09 30 09 31 27 ff ff 00 00 75 10 95 02 81 02
  06 00 ff 75 08 95 3f 85 21 09 01 81 03 85 81 09 02 81 03 c0`);
const SWITCH_UNTOUCHED = '30 35 91 008000 000880 000880';
const pair = (x, y) => Buffer.of(x, (x >> 8) | (y << 4), y >> 4).toString('hex');

/** Answers as the pad does, and takes a subcommand only after the handshake. */
const switchPro = (calibration) => (device) => {
  device.heard = [];
  device.onWrite = (report) => {
    const isUsb = report[0] === 0x80;
    const command = report.subarray(...(isUsb ? [0, 2] : [10, 16])).toString('hex');
    device.heard.push(command);
    if (isUsb && report[1] === 2) device.send('81 02');
    if (isUsb || !device.heard.includes('8002')) return;
    device.send(
      `21 00 91 008000 000880 000880 00 ${report[10] === 0x10 ? `90 ${command} ${calibration}` : `80 ${command}`}`,
    );
  };
};

t.test('a Switch Pro is greeted, rests, and has each control in its place', async (t) => {
  const rig = await bench(t, SWITCH, FREE_STICK, { id: '057e:2009', prepare: switchPro('ff'.repeat(18)) });
  await rig.time.pass(1000, 50);
  t.strictSame(
    [...new Set(rig.device.heard)],
    ['8002', '8003', '8004', '103d60000012', '033000000000', '300100000000'],
  );
  t.strictSame(rig.send(SWITCH_UNTOUCHED), NEUTRAL);
  const wanted = asXbox('X Y A B - - RB RT Back Start RS LS Guide - - - down up right left - - LB LT');
  const pressing = (bit) => Buffer.from(Uint32Array.of(1 << bit).buffer).toString('hex', 0, 3);
  t.strictSame(
    wanted.map((_, bit) => rig.send(`30 00 91 ${pressing(bit)} 000880 000880`)),
    wanted,
  );
  const axes = { x: AXIS_MAX, y: -AXIS_MAX, rx: -AXIS_MAX, ry: AXIS_MAX };
  t.strictSame(rig.send(`30 00 91 008000 ${pair(3600, 3600)} ${pair(500, 500)}`), state({ axes }));
});

t.test("a Switch Pro's sticks go by its own calibration", async (t) => {
  const [left, right, above, below] = [pair(1700, 2400), pair(2400, 1700), pair(1000, 1000), pair(1500, 1500)];
  const prepare = switchPro(above + left + below + right + below + above);
  const { send, time } = await bench(t, SWITCH, FREE_STICK, { id: '057e:2009', prepare });
  await time.pass(1000, 50);
  t.strictSame(send(`30 00 91 008000 ${pair(1720, 2390)} ${right}`), NEUTRAL);
  const { axes } = send(`30 00 91 008000 ${pair(2700, 2400)} ${pair(1400, 2700)}`);
  t.fits(axes, { x: AXIS_MAX, y: 0, ry: -AXIS_MAX });
  t.ok(axes.rx < -AXIS_MAX / 2 && axes.rx > -AXIS_MAX * 0.8, 'two thirds of the way left');
});

const stalls = () => Promise.reject(new Error('broken pipe'));

for (const [what, id, descriptor, reason] of [
  ['a Switch Pro that does not answer', '057e:2009', SWITCH, /as a Switch Pro Controller, it did not answer/],
  ['a DualShock 3 that does not wake', '054c:0268', PLAIN, /as a DualShock 3, .*broken pipe/],
  ["another of Nintendo's pads", '057e:2017', PLAIN, /only the Switch Pro Controller/],
  ["a Switch Pro's descriptor under another id", '1234:5678', SWITCH, /only the Switch Pro Controller/],
]) {
  t.test(`${what} is refused by name, and moves nothing`, async (t) => {
    const prepare = (device) =>
      Object.assign(device, { onFeature: stalls, onWrite: () => device.send('30 00 91 ffffff 000000 000000') });
    const rig = await bench(t, descriptor, FREE_STICK, { id, prepare });
    await rig.time.pass(600, 50);
    if (rig.device.listener) rig.device.send(SWITCH_UNTOUCHED);
    t.fits(rig.pad.status(), { state: 'searching', pressed: [], problem: /^"Pad" is not used: / });
    t.fits(rig.pad.status(), { problem: reason });
    t.strictSame([rig.pedal(0), Boolean(rig.device.isOpen)], [NEUTRAL, false]);
  });
}

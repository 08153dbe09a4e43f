import { AXIS_MAX, DPAD, NEUTRAL } from '#gateway/core/hid/state.js';
import { hidraw } from '#gateway/features/steering/joypad/hidraw.js';
import { Steering } from '#gateway/features/steering/steering.js';
import { holding, WASD } from '#gateway/protocol/configuration.js';
import { STEERING_DEFAULTS } from '#gateway/protocol/steering.js';
import t from '../../../support/tap.js';
import { virtualTime } from '../../../support/virtual-time.js';
import { bench, CONSOLE, FakeBus, KEYBOARD, PLAIN, state } from './pads.js';

const [A, W, SPACE] = [0x04, 0x1a, 0x2c];

t.test('a pad is found when plugged in, lets go when unplugged, and is found again', async (t) => {
  const rig = await bench(t);
  t.fits(rig.pad.status(), { state: 'searching', problem: /no pad is plugged in.*Xbox/ });
  for (const product of ['First', 'Second']) {
    const device = rig.bus.plug(PLAIN, { product });
    await rig.time.pass(2000, 250);
    device.send('ff 80 52 00');
    t.strictSame(rig.seen, state({ padButtons: 0b101, dpad: DPAD.right, axes: { x: AXIS_MAX } }));
    t.fits(rig.pad.status(), { name: product, pressed: ['button1', 'button3', 'dpad_right', 'stick_right'] });
    device.unplug();
    device.send('ff 80 52 00');
    t.strictSame(rig.pedal(60), NEUTRAL);
    t.fits(rig.pad.status(), { state: 'searching', pressed: [] });
    rig.pedal(0);
  }
});

t.test('keyboards, Holoseats and malformed pads are named and never opened', async (t) => {
  const { bus, time, pad } = await bench(t);
  bus.plug(KEYBOARD, { productId: 10, usage: 6, product: 'Plain keys' });
  bus.plug(Buffer.concat([CONSOLE, KEYBOARD]), { productId: 11, product: 'One interface' });
  bus.plug(PLAIN, { productId: 12, product: 'Two interfaces' });
  bus.plug(KEYBOARD, { productId: 12, usage: 6 });
  bus.plug(PLAIN, { vendorId: 0x239a, productId: 0x800c, product: 'Feather' });
  bus.plug(PLAIN, { productId: 13, product: 'Holoseat' });
  bus.plug(PLAIN.subarray(0, 10), { productId: 14, product: 'Broken\n' });
  await time.pass(2000, 250);
  t.strictSame(bus.opened, []);
  t.strictSame(pad.status().problem.split('; ').slice(0, -1), [
    '"One interface" is not used: it is also a keyboard',
    '"Two interfaces" is not used: it is also a keyboard',
    `"Feather" is not used: it is a Holoseat's own output`,
    `"Holoseat" is not used: it is a Holoseat's own output`,
    '"Broken" is not used: its report descriptor is malformed at byte 8: an item is cut short',
  ]);
  const good = bus.plug(PLAIN);
  await time.pass(2000, 250);
  t.strictSame(bus.opened, [good.entry.path]);
});

t.test('a pad that reports only changes may hold still for a minute', async (t) => {
  const rig = await bench(t, PLAIN);
  rig.send('80 80 18 00');
  await rig.time.pass(59_000, 250);
  t.equal(rig.seen.padButtons, 1);
  await rig.time.pass(1500, 250);
  t.strictSame([rig.seen, rig.pad.status().state], [NEUTRAL, 'silent']);
  t.equal(rig.send('80 80 28 00').padButtons, 2);
  rig.send('80 80 08 00');
  await rig.time.pass(61_000, 250);
  t.equal(rig.pad.status().state, 'connected', 'and idle is not silent');
});

for (const [kind, descriptor, report] of [
  ['repeats its report', PLAIN, () => '80 80 18 00'],
  ['numbers its reports', CONSOLE, (n) => `01 80 80 80 80 18 00 ${(n % 16).toString(16)}0 00 00`],
]) {
  t.test(`a pad that ${kind} lets go within half a second of stopping`, async (t) => {
    const rig = await bench(t, descriptor);
    rig.changes = 0;
    for (let n = 0; n < 250; n++, await rig.time.pass(10, 10)) rig.send(report(n));
    t.strictSame([rig.seen.padButtons, rig.changes], [1, 1], 'reports with no change do not reach the controller');
    await rig.time.pass(500, 10);
    t.strictSame([rig.seen, rig.pad.status().state], [NEUTRAL, 'silent']);
    t.equal(rig.send(report(0)).padButtons, 1);
  });
}

t.test('a fast pad has its motion thinned out, but keeps its last place and its shortest press', async (t) => {
  const rig = await bench(t, PLAIN);
  await rig.time.pass(10);
  rig.changes = 0;
  for (let ms = 0; ms < 80; ms++, await rig.time.pass(1)) rig.device.send(`${(0x90 + (ms % 2)).toString(16)} 80 08 00`);
  t.equal(rig.changes, 11);
  rig.device.send('90 80 18 00');
  t.equal(rig.seen.padButtons, 1);
  rig.device.send('90 80 08 00');
  rig.device.send('80 80 08 00');
  await rig.time.pass(8);
  t.strictSame(rig.seen, NEUTRAL);
});

t.test('a right stick on Z and Rz, and triggers on Rx and Ry, come out in the usual places', async (t) => {
  const { send } = await bench(t, CONSOLE);
  send('01 00 00 00 00 08 00 00 00 00');
  t.strictSame(send('01 80 80 80 80 08 00 00 00 00'), NEUTRAL, 'a blank first report teaches nothing');
  t.strictSame(send('01 80 80 00 ff 08 00 00 ff 00'), state({ axes: { rx: -AXIS_MAX, ry: AXIS_MAX, z: AXIS_MAX } }));
});

for (const [touch, report] of [
  ['the right stick pushed left', '01 80 80 00 80 08 00 00 00 00'],
  ['a trigger pulled', '01 80 80 80 80 08 00 00 ff 00'],
]) {
  t.test(`a pad whose first report has ${touch} holds nothing once it is let go`, async (t) => {
    const bindings = [{ input: 'left_trigger', hid: 'mouse', actions: ['left'] }];
    const { send } = await bench(t, CONSOLE, { bindings });
    send(report);
    t.strictSame(send('01 80 80 80 80 08 00 00 00 00'), NEUTRAL);
    t.strictSame(send('01 80 80 00 80 08 00 00 ff 00'), state({ mouseButtons: 1, axes: { rx: -AXIS_MAX } }));
  });
}

t.test('by default the pedals own the forward axis', async (t) => {
  const rig = await bench(t, PLAIN);
  t.strictSame(rig.send('00 00 08 00'), state({ axes: { x: -AXIS_MAX } }));
  t.strictSame(
    [40, 120, -20].map((rpm) => rig.pedal(rpm).axes.y),
    [-16384, -AXIS_MAX, 8192],
  );
  rig.configuration = { ...WASD, forward: holding('joypad', 'stick_up') };
  t.equal(rig.pedal(40, state({ axes: { y: -5 } })).axes.y, -5, 'a response that moves the stick is not doubled');
});

t.test("the forward axis starts from that direction's minDeflection", async (t) => {
  const rig = await bench(t, PLAIN);
  rig.configuration = { ...WASD, forward: { ...WASD.forward, minDeflection: 50 } };
  t.strictSame(
    [0, 40, 120, -20].map((rpm) => rig.pedal(rpm).axes.y),
    [0, -24575, -AXIS_MAX, 8192],
  );
});

t.test('or they scale the left stick, or leave it alone', async (t) => {
  const rig = await bench(t, PLAIN, { pedals: 'scale', fullCadence: 100 });
  t.strictSame(rig.send('ff 00 18 00'), state({ padButtons: 1 }));
  const held = state({ keys: [W], axes: { y: -5 } });
  t.strictSame(rig.pedal(25, held), state({ keys: [W], padButtons: 1, axes: { x: 8192, y: -8192 } }));
  rig.configuration.joypad = { pedals: 'off' };
  t.fits(rig.pedal(0).axes, { x: AXIS_MAX, y: -AXIS_MAX });
});

t.test('a throttle or a right stick on the pedals is left alone by "scale"', async (t) => {
  const rig = await bench(t, PLAIN, { pedals: 'scale' });
  const held = state({ axes: { x: 5, y: -5, rx: 7, rz: 9 } });
  t.strictSame(rig.pedal(40, held), state({ axes: { rx: 7, rz: 9 } }));
});

t.test('a binding pulls a trigger or moves the right stick, as far as its input is pushed', async (t) => {
  const bindings = [
    { input: 'south', hid: 'joypad', actions: ['right_trigger', 'right_stick_up'] },
    { input: 'stick_left', hid: 'joypad', actions: ['left_trigger'] },
  ];
  const { send } = await bench(t, PLAIN, { bindings, deadZone: 0 });
  t.strictSame(send('80 80 18 00'), state({ axes: { rz: AXIS_MAX, ry: -AXIS_MAX } }));
  t.strictSame(send('60 80 08 00'), state({ axes: { z: Math.round((AXIS_MAX * 31) / 127) } }));
  t.strictSame(send('80 80 08 00'), NEUTRAL);
});

t.test('a binding takes its input out of the pass-through', async (t) => {
  const bindings = [
    { input: 'Button1', hid: 'keyboard', actions: ['shift', 'space'] },
    { input: 'dpad_up', hid: 'mouse', actions: ['left'] },
    { input: 'stick_right', hid: 'mouse', actions: ['move_right'] },
  ];
  const rig = await bench(t, PLAIN, { bindings, mouseSpeed: 1000, deadZone: 20 });
  const bound = { modifiers: 2, keys: [SPACE], mouseButtons: 1, mouseX: 1000 };
  t.strictSame(rig.send('ff 80 30 00'), state({ ...bound, padButtons: 2 }));
  t.strictSame(
    [rig.send('98 80 08 00').mouseX, rig.send('b3 80 08 00').mouseX],
    [0, 252],
    'motion grows from the dead zone',
  );
  t.equal(rig.send('00 80 08 00').axes.x, -AXIS_MAX);
  rig.configuration.joypad = { bindings, passThrough: false };
  t.strictSame(rig.send('00 80 28 00'), NEUTRAL);
});

t.test('a key on a stick does not flicker, and under "scale" needs the pedals', async (t) => {
  const bindings = [
    { input: 'stick_left', hid: 'keyboard', actions: ['a'] },
    { input: 'stick_up', hid: 'keyboard', actions: ['w'] },
  ];
  const rig = await bench(t, PLAIN, { bindings, pedals: 'scale' });
  rig.pedal(20);
  t.strictSame(
    ['44', '3c', '44', '3c', '50', '58', '44'].map((x) => rig.send(`${x} 80 08 00`).keys),
    [[], [A], [A], [A], [A], [], []],
  );
  t.strictSame([rig.send('80 00 08 00').keys, rig.pedal(0).keys], [[W], []]);
});

t.test('real node-hid loads and lists, and a device that cannot be opened is named', async (t) => {
  t.type(await hidraw.list(), Array);
  await t.rejects(hidraw.open('/dev/hidraw-none', {}), /needs to read and write \/dev\/hidraw-none/);
});

t.test('a pad counts against health only while it is switched on and does not work', async (t) => {
  const [bus, time, told] = [new FakeBus(), virtualTime(t), []];
  const steering = new Steering(STEERING_DEFAULTS, { pads: bus }, () => told.push(steering.problems.join()));
  await steering.change({ joypad: { enabled: true } });
  await time.pass(0);
  t.match(told.at(-1), /^the joypad does not work: no pad is plugged in/);
  const device = bus.plug(PLAIN);
  await time.pass(2000, 250);
  t.equal(told.at(-1), '');
  device.send('80 80 18 00');
  await time.pass(61_000, 250);
  t.match(told.at(-1), /"Pad" stopped reporting/);
  await steering.change({ joypad: { enabled: false } });
  t.equal(told.at(-1), '');
});

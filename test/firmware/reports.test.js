// What the PC sees of the shipped firmware, in emulated time.
import { DPAD, NEUTRAL } from '#gateway/core/hid/state.js';
import { frame } from '#gateway/outputs/feather/framing.js';
import { damaged, randomState, S, W } from '../outputs/feather/frames.js';
import { KEY } from '../rig/pc.js';
import { seeded } from '../support/random.js';
import t from '../support/tap.js';
import { stepped } from './stepped.js';

const EVERYTHING = {
  ...W,
  modifiers: 2,
  mouseButtons: 1,
  mouseX: 500,
  padButtons: 1,
  dpad: DPAD.up,
  axes: { ...NEUTRAL.axes, y: -32767 },
};
const bitsOf = (bits, first) => [...Array(16).keys()].filter((bit) => (bits >> bit) & 1).map((bit) => bit + first);

t.test('it enumerates as a Feather with a keyboard, a mouse and a joypad, all at rest', async (t) => {
  const { feather, pc, news } = await stepped(t);
  const { device } = feather.descriptors;
  t.strictSame([device.readUInt16LE(8), device.readUInt16LE(10)], [0x239a, 0x800c]);
  t.strictSame([...new Set(news().map(({ device }) => device))], ['keyboard', 'mouse', 'joypad']);
  t.ok(pc.atRest);
});

t.test('a key is reported once, at the poll after its frame, and the other devices stay silent', async (t) => {
  const { feather, hold, news } = await stepped(t);
  news();
  const sentMs = feather.emulatedMs;
  await hold(W, 1000);
  await hold({ ...W, modifiers: 2 }, 100);
  await hold(NEUTRAL, 100);
  const reports = news();
  t.strictSame(
    reports.map(({ keys }) => keys),
    [[KEY.w], [KEY.w, KEY.shift], []],
  );
  t.ok(reports[0].emulatedMs - sentMs <= 2.5);
});

t.test('any state reaches the PC as it was sent', async (t) => {
  const { pc, send } = await stepped(t);
  const random = seeded('reports');
  for (let round = 0; round < 40; round++) {
    const state = randomState(random);
    await send(state);
    t.strictSame(
      [pc.keys, pc.mouse.buttons, pc.joypad.buttons, pc.joypad.axes],
      [
        [...state.keys, ...bitsOf(state.modifiers, KEY.ctrl)],
        bitsOf(state.mouseButtons, 1),
        bitsOf(state.padButtons, 1),
        { ...state.axes, z: Math.max(0, state.axes.z), rz: Math.max(0, state.axes.rz) },
      ],
    );
  }
});

t.test('the sticks rest in the middle of their range, and the triggers at its low end', async (t) => {
  const { pc } = await stepped(t);
  const { fields } = pc.layouts.get(3);
  const rangeOf = (usage) => fields.flatMap((f) => (f.page === 1 && f.usages.includes(usage) ? [f.min, f.max] : []));
  const [STICK, TRIGGER] = [-32767, 0].map((min) => [min, 32767]);
  t.strictSame([0x30, 0x31, 0x32, 0x33, 0x34, 0x35].map(rangeOf), [STICK, STICK, TRIGGER, STICK, STICK, TRIGGER]);
});

t.test('the d-pad is a hat, on which opposites cancel', async (t) => {
  const { pc, send } = await stepped(t);
  const { up, down, left, right } = DPAD;
  const hats = [];
  for (const dpad of [up, up | right, right, down | right, down, down | left, left, up | left, up | down, 15 - left]) {
    await send({ ...NEUTRAL, dpad });
    hats.push(pc.joypad.hat);
  }
  t.strictSame(hats, [0, 1, 2, 3, 4, 5, 6, 7, null, 2]);
});

t.test('mouse speed becomes motion, from a crawl to the limit', async (t) => {
  const { pc, hold } = await stepped(t);
  await hold({ ...NEUTRAL, mouseX: 7, mouseY: -32767 }, 1100);
  await hold(NEUTRAL, 100);
  t.equal(pc.mouse.x, 7);
  t.ok(Math.abs(pc.mouse.y / (-32767 * 1.1) - 1) < 0.01, `moved ${pc.mouse.y}`);
});

t.test('silence lets go of everything after 400 ms', async (t) => {
  const { feather, pc, send, news } = await stepped(t);
  await send(EVERYTHING, { ms: 395 });
  t.fits(pc, { keys: [KEY.w, KEY.shift], mouse: { buttons: [1] }, joypad: { hat: 0 } });
  await feather.run(15);
  t.ok(pc.atRest);
  news();
  await feather.run(1000);
  t.strictSame(news(), [], 'the mouse has stopped too');
});

t.test('a wire full of junk and replays neither presses a key nor keeps one down', async (t) => {
  const { feather, status, message, send, news } = await stepped(t);
  const random = seeded('firmware junk');
  const press = frame(message(W));
  news();
  const sentMs = feather.emulatedMs;
  await feather.sendToFeather(press);
  for (let round = 0; round < 8; round++) {
    const junk = Array.from({ length: 60 }, () =>
      random.chance(0.1) ? press : damaged(random, message(randomState(random))),
    );
    const bytes = Buffer.concat(junk);
    await Promise.all([feather.sendToFeather(bytes), feather.run(bytes.length * 0.04)]);
  }
  await feather.run(100);
  const reports = news();
  t.strictSame(
    reports.map(({ keys }) => keys),
    [[KEY.w], []],
  );
  t.ok(reports[1].emulatedMs - sentMs < 420);
  await send(S);
  t.fits(news(), [{ keys: [KEY.s] }], 'the next good frame is taken');
  t.ok(status().badFrames > 300);
});

t.test('frames that lay in a buffer press nothing', async (t) => {
  const { feather, status, message, send, news } = await stepped(t);
  await send(NEUTRAL);
  news();
  const backlog = Buffer.concat([W, S, W].map((state) => frame(message(state))));
  await Promise.all([feather.run(1600), feather.sendToFeather(backlog), feather.run(20)]);
  t.strictSame([news(), status().refused], [[], true]);
});

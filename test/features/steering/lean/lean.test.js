import { AXIS_MAX, NEUTRAL } from '#gateway/core/hid/state.js';
import { Lean } from '#gateway/features/steering/lean/lean.js';
import { holding, WASD } from '#gateway/protocol/configuration.js';
import { STEERING_DEFAULTS } from '#gateway/protocol/steering.js';
import { blocksReply, errorReply, fakePort, VERSION_REPLY } from '../../../pixy2/fake-camera.js';
import { seeded } from '../../../support/random.js';
import t from '../../../support/tap.js';
import { virtualTime } from '../../../support/virtual-time.js';

const [A, D, RIGHT] = [0x04, 0x07, 0x4f];
const FRAME_MS = 17;
const BYTE_MS = 10_000 / 19_200;

/** Lean-to-steer before a camera whose blocks are a frame old, and whose bytes take as long as at 19200 baud. */
async function bench(t, lean, blocks = [{ x: 158, index: 1 }]) {
  const settings = { ...STEERING_DEFAULTS.camera };
  const rig = { time: virtualTime(t), configuration: { ...WASD, lean }, settings, blocks, seen: NEUTRAL, history: [] };
  rig.answer = () => blocksReply(rig.blocks);
  rig.port = fakePort(async (request) => {
    const bytes = request[2] === 14 && !rig.dead ? VERSION_REPLY : rig.answer();
    await new Promise((resolve) => setTimeout(resolve, FRAME_MS + (request.length + (bytes?.length ?? 0)) * BYTE_MS));
    return bytes;
  });
  const onChange = () => rig.history.push((rig.seen = rig.lean.merge(NEUTRAL, rig)));
  rig.lean = new Lean(onChange, rig.port.open, () => settings);
  rig.see = async (...inView) => {
    rig.blocks = inView;
    await rig.time.pass(300, 2);
    return rig.seen;
  };
  rig.at = (x) => rig.see({ x, index: 1 });
  rig.lean.start();
  await rig.time.pass(150, 2);
  return rig;
}

t.test('a lean past the dead zone moves the stick in proportion', async (t) => {
  const { at, lean, settings, port } = await bench(t, { output: 'stick' });
  t.strictSame(await at(146), NEUTRAL);
  t.equal(Math.round(((await at(120)).axes.x / AXIS_MAX) * 100), 50, "the rider's right is the camera's left");
  t.fits(lean.status(), { state: 'tracking', version: '3.0.10 general', lean: 24, marker: { x: 120, index: 1 } });
  t.equal((await at(300)).axes.x, -AXIS_MAX);
  Object.assign(settings, { position: 'behind', signature: 3 });
  t.equal((await at(301)).axes.x, AXIS_MAX);
  t.equal(port.requests.at(-1)[4], 0b100);
});

t.test('the output suits the configuration unless it is named', async (t) => {
  const { at, lean } = await bench(t);
  await at(20);
  const output = (changes) => lean.merge(NEUTRAL, { configuration: { ...WASD, ...changes } });
  t.strictSame(output({}).keys, [D]);
  t.strictSame(output({ forward: holding('keyboard', 'ArrowUp') }).keys, [RIGHT]);
  t.equal(output({ forward: holding('joypad', 'stick_up') }).axes.x, AXIS_MAX);
  t.strictSame(output({ lean: { output: 'mouse', mouseSpeed: 300 } }), { ...NEUTRAL, mouseX: 300 });
  t.equal(output({ lean: { output: 'stick', axis: 'rx' } }).axes.rx, AXIS_MAX);
  t.strictSame(output({ lean: { right: 'a' } }).keys, [A]);
});

t.test('a marker that jitters as it drifts out and back presses its key once', async (t) => {
  const rig = await bench(t);
  const random = seeded('lean jitter');
  for (let step = -60; step <= 60; step++) {
    rig.blocks = [{ x: 188 - Math.abs(step >> 1) + random.int(-2, 2), index: 1 }];
    await rig.time.pass(50, 5);
  }
  const keys = rig.history.map((state) => state.keys.join());
  t.strictSame(
    keys.filter((key, i) => key !== keys[i - 1]),
    ['', String(A), ''],
  );
});

const crowd = [2, 3, 4].map((index) => ({ x: 60 * index, y: 20, index }));
for (const [cause, lose] of Object.entries({
  'the marker is hidden among others of its colour': (rig) => (rig.blocks = crowd),
  'the camera falls silent': (rig) => (rig.answer = () => undefined),
  'the camera stays busy': (rig) => (rig.answer = () => errorReply(-2)),
  'the replies turn to noise': (rig) => (rig.answer = () => Buffer.alloc(30, 0xaf)),
  'the port goes away': (rig) => rig.port.listener.onLost('unplugged'),
})) {
  t.test(`it centres within 200 ms when ${cause}, and steers again after`, async (t) => {
    const inView = [{ x: 30, index: 1 }, ...crowd];
    const rig = await bench(t, { output: 'stick' }, inView);
    const { answer } = rig;
    const seen = new Set();
    // The loss comes at every phase of the polling.
    for (let phaseMs = 0; phaseMs < 80; phaseMs += 8) {
      while (!rig.seen.axes.x && rig.time.nowMs < 60_000) await rig.time.pass(4, 4);
      await rig.time.pass(phaseMs, 2);
      const before = rig.seen.axes.x;
      lose(rig);
      await rig.time.pass(200, 2);
      seen.add(`${before} to ${rig.seen.axes.x}`);
      Object.assign(rig, { answer, blocks: inView });
    }
    t.strictSame([...seen], [`${AXIS_MAX} to 0`]);
  });
}

t.test('the marker is followed by its index, not by its size', async (t) => {
  const { see, lean } = await bench(t);
  const poster = { x: 290, width: 60, index: 9 };
  t.strictSame((await see(poster, { x: 100, index: 1 })).keys, [D]);
  t.strictSame((await see(poster)).keys, [], 'what stood beside the marker does not take its place');
  t.fits(lean.status(), { state: 'searching', problem: /no marker is in view.*signature 1/ });
  t.strictSame((await see(poster, { x: 40, index: 12 })).keys, [D], 'the marker returns under a new index');
});

t.test('a blink or a new index does not let the key go', async (t) => {
  const rig = await bench(t, undefined, [{ x: 100, index: 1 }]);
  const { answer } = rig;
  rig.history = [];
  rig.answer = () => ((rig.answer = answer), blocksReply([]));
  await rig.at(101);
  await rig.see({ x: 104, index: 2 });
  t.strictSame(
    rig.history.map(({ keys }) => keys),
    [[D], [D]],
  );
});

t.test('calibration takes the largest block, and needs one', async (t) => {
  const rig = await bench(t, undefined, [{ x: 290, index: 9 }]);
  await rig.see({ x: 120, width: 50, index: 2 }, { x: 290, index: 9 });
  t.strictSame([rig.lean.findCentreX(), rig.lean.status().marker.index], [120, 2]);
  await rig.see();
  t.throws(() => rig.lean.findCentreX(), { code: 'conflict', message: /no marker is in view/ });
  Object.assign(rig, { dead: true, answer: () => undefined });
  await rig.time.pass(1000, 5);
  t.fits(rig.lean.status(), { state: 'connecting', problem: /does not answer/ });
});

t.test('a camera that gives its version but no frames has one steady fault, until it does', async (t) => {
  const rig = await bench(t);
  const { answer } = rig;
  rig.answer = () => errorReply(-5);
  await rig.time.pass(100, 5);
  const faults = new Set();
  for (let step = 0; step < 300; step++, await rig.time.pass(5, 5)) faults.add(rig.lean.fault);
  t.strictSame([...faults], ['the camera is being taught with its button; finish that first']);
  Object.assign(rig, { answer, blocks: [], history: [] });
  await rig.time.pass(1000, 5);
  t.strictSame([rig.lean.fault, rig.history.length], [undefined, 1]);
});

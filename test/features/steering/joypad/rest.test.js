import { isDeepStrictEqual } from 'node:util';
import { AXIS_MAX, NEUTRAL } from '#gateway/core/hid/state.js';
import t from '../../../support/tap.js';
import { virtualTime } from '../../../support/virtual-time.js';
import { bench, padWith, state } from './pads.js';

const LEFT_STICK = { x: 128, y: 128 };
/** Where each pad's axes rest, and the axes of the Holoseat that they are to arrive on. */
const PADS = {
  'a stick on Z and Rz, triggers on Rx and Ry': [{ z: 128, rz: 128, rx: 0, ry: 0 }, ['rx', 'ry', 'z', 'rz']],
  'a stick on Rx and Ry, triggers on Z and Rz': [{ rx: 128, ry: 128, z: 0, rz: 0 }, ['rx', 'ry', 'z', 'rz']],
  'a stick, a brake and an accelerator': [{ z: 128, rz: 128, brake: 0, accelerator: 0 }, ['rx', 'ry', 'z', 'rz']],
  'a stick alone': [{ z: 128, rz: 128 }, ['rx', 'ry']],
  'triggers alone': [{ z: 0, rz: 0 }, ['z', 'rz']],
};

async function plugIn(t, rest, options) {
  const { descriptor, report } = padWith({ ...LEFT_STICK, ...rest });
  const rig = await bench(t, descriptor, { pedals: 'off' }, options);
  return { ...rig, seen: () => rig.seen, move: (axes) => rig.send(report(axes)) };
}

const everyGrip = ([axis, ...others]) =>
  axis ? everyGrip(others).flatMap((grip) => [0, 128, 200, 255].map((value) => ({ ...grip, [axis]: value }))) : [{}];

for (const [kind, [rest, outputs]] of Object.entries(PADS)) {
  t.test(`an unknown pad with ${kind} is at rest once let go, however it was held`, async (t) => {
    const [time, axes, wrong] = [virtualTime(t), Object.keys(rest), []];
    for (const grip of everyGrip(axes)) {
      // Two triggers at half travel are just what a stick at rest looks like. They have a test of their own.
      if (kind === 'triggers alone' && grip.z === 128 && grip.rz === 128) continue;
      const { move, pad } = await plugIn(t, rest, { time });
      move(grip);
      await time.pass(2500, 250);
      move(Object.fromEntries(axes.map((axis) => [axis, (grip[axis] + rest[axis]) >> 1])));
      const found = [move({}), ...axes.map((axis) => move({ [axis]: 255 }))];
      const wanted = [NEUTRAL, ...outputs.map((axis) => state({ axes: { [axis]: AXIS_MAX } }))];
      if (!isDeepStrictEqual(found, wanted)) wrong.push(grip);
      await pad.stop();
    }
    t.strictSame(wrong, []);
  });

  t.test(`and no grip that is held in a game is taken for its rest`, async (t) => {
    const { move, time } = await plugIn(t, rest);
    const [axes, wrong] = [Object.keys(rest), []];
    move({});
    await time.pass(10_000, 250);
    for (const grip of everyGrip(axes)) {
      const before = move(grip);
      await time.pass(750, 250);
      const isRest = isDeepStrictEqual(grip, rest);
      if (!isDeepStrictEqual(move(grip), before) || isDeepStrictEqual(before, NEUTRAL) !== isRest) wrong.push(grip);
    }
    t.strictSame(wrong, []);
  });
}

t.test('a trigger may be held for a whole race', async (t) => {
  const { move, time } = await plugIn(t, { z: 128, rz: 128, rx: 0, ry: 0 });
  move({});
  for (let lap = 0; lap < 10; lap++, await time.pass(50_000, 250)) move({ ry: 255, x: lap });
  t.strictSame(move({ ry: 255 }), state({ axes: { rz: AXIS_MAX } }));
});

t.test('a grip that looked like rest for long is given up, though the pad sends nothing more', async (t) => {
  const stick = await plugIn(t, { z: 128, rz: 128 });
  const { time } = stick;
  stick.move({ z: 0, rz: 0 });
  await time.pass(20_000, 250);
  stick.move({});
  await time.pass(1250, 250);
  t.strictSame(stick.seen(), NEUTRAL, 'a stick held in its corner');

  const triggers = await plugIn(t, { z: 0, rz: 0 }, { time });
  triggers.move({ z: 128, rz: 128 });
  triggers.move({});
  await time.pass(31_000, 250);
  t.strictSame(triggers.seen(), NEUTRAL, 'two triggers held half way');
});

t.test('pedals that rest at their high end arrive as triggers', async (t) => {
  const { move, time } = await plugIn(t, { z: 255, rz: 255 });
  t.strictSame(move({}), NEUTRAL);
  await time.pass(2500, 250);
  t.strictSame([move({}), move({ rz: 0 })], [NEUTRAL, state({ axes: { rz: AXIS_MAX } })]);
});

t.test('two triggers on one axis arrive apart, and neither below 0', async (t) => {
  const { move } = await plugIn(t, { z: 128, rx: 128, ry: 128 });
  t.strictSame(
    [move({}), move({ z: 255 }), move({ z: 0 })],
    [NEUTRAL, state({ axes: { z: AXIS_MAX } }), state({ axes: { rz: AXIS_MAX } })],
  );
});

t.test('the zeros of a pad that is still starting move nothing', async (t) => {
  const { move } = await plugIn(t, { z: 128, rz: 128 });
  t.strictSame(move({ x: 0, y: 0, z: 0, rz: 0 }), NEUTRAL);
});

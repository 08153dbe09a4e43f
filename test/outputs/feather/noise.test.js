import { NEUTRAL, sameState } from '#gateway/core/hid/state.js';
import { seeded } from '../../support/random.js';
import t from '../../support/tap.js';
import { damaged, messagesIn, randomState } from './frames.js';
import { carry, drop, linked } from './linked.js';

t.test('button events whose frames are lost arrive later, once and in order', async (t) => {
  const { feather, time, wire, seen } = await linked(t);
  const events = ['hold', 'press', 'press', 'hold'];
  wire.toGateway = drop;
  events.forEach((event) => feather.pressButton(event));
  await time.pass(100);
  wire.toGateway = carry;
  await time.pass(5000);
  t.strictSame(seen.buttons, events);
});

t.test('a restart of the Feather neither repeats a press nor hides the next', async (t) => {
  const { feather, time, seen } = await linked(t);
  for (let boots = 1; boots <= 3; boots++) {
    feather.pressButton('press');
    await time.pass(10);
    feather.setPlugged(false);
    feather.setPlugged(true);
    await time.pass(10);
    t.equal(seen.buttons.length, boots);
  }
});

t.test('a new gateway inherits no button events, even when it draws the same session', async (t) => {
  t.capture(Math, 'random', () => 0.5);
  const { link, feather, time, seen, startLink } = await linked(t);
  feather.pressButton('press');
  await time.pass(10);
  await link.stop();
  feather.pressButton('hold');
  await startLink();
  feather.pressButton('press');
  await time.pass(3000);
  t.strictSame(seen.buttons, ['press', 'press']);
});

t.test('a hold made while disconnected cannot approve a pairing later', async (t) => {
  const { link, feather, time, wire, seen } = await linked(t);
  wire.toGateway = wire.toFeather = drop;
  await time.pass(2000);
  feather.pressButton('hold');
  await time.pass(10);
  wire.toGateway = wire.toFeather = carry;
  await time.pass(2000);
  t.strictSame([link.status().state, seen.buttons], ['connected', []]);
});

t.test('damage and replays in both directions never press a key or the button', async (t) => {
  const random = seeded('noise');
  const { link, feather, time, wire, seen } = await linked(t);
  const noisy = () => {
    const past = [];
    let harmedRunning = 0;
    return (bytes, pass) => {
      if (past.length > 0 && random.chance(0.2)) pass(random.pick(past.slice(-30)));
      past.push(bytes);
      // Longer runs of damage are a disconnection, which has its own tests.
      harmedRunning = harmedRunning < 2 && random.chance(0.3) ? harmedRunning + 1 : 0;
      pass(harmedRunning ? damaged(random, messagesIn(bytes)[0]) : bytes);
    };
  };
  Object.assign(wire, { toFeather: noisy(), toGateway: noisy() });

  const wanted = [];
  const pressed = [];
  for (let round = 0; round < 700; round++) {
    wanted.push(random.chance(0.3) ? NEUTRAL : randomState(random));
    link.set(wanted.at(-1), 'on');
    if (random.chance(0.5)) feather.pressButton(pressed[pressed.push(random.pick(['press', 'hold'])) - 1]);
    await time.pass(random.int(1, 15) * 10);
  }
  Object.assign(wire, { toFeather: carry, toGateway: carry });
  await time.pass(1100);

  const order = seen.states
    .filter((state) => !sameState(state, NEUTRAL))
    .map((state) => wanted.findIndex((each) => sameState(each, state)));
  t.ok(order.length > 300 && !order.includes(-1), 'the PC saw only states that were wanted');
  t.strictSame(
    order,
    order.toSorted((a, b) => a - b),
    'and never went back to an earlier one',
  );
  t.strictSame(feather.state, wanted.at(-1));
  t.equal(seen.buttons.join(), pressed.join());
  const { badFrames, featherBadFrames } = link.status().counters;
  t.ok(badFrames > 100 && featherBadFrames > 100, 'both ends counted the damage');
});

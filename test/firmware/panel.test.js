// The Enable button and the LED of the shipped firmware, in emulated time.
import { NEUTRAL } from '#gateway/core/hid/state.js';
import t from '../support/tap.js';
import { stepped } from './stepped.js';

const eventsIn = ({ buttonCount, buttonHistory }) =>
  Array.from({ length: buttonCount }, (_, age) => ((buttonHistory >> age) & 1 ? 'hold' : 'press')).reverse();

async function bounceTo(feather, down, thenMs) {
  for (const level of [down, !down, down, !down, down]) await Promise.all([feather.setButton(level), feather.run(3)]);
  await feather.run(thenMs);
}

t.test('a bouncing press counts once, on release, and a glitch not at all', async (t) => {
  const { feather, status, send } = await stepped(t);
  await send(NEUTRAL);
  await feather.pressButton(10);
  await bounceTo(feather, true, 2900);
  t.strictSame(eventsIn(status()), []);
  await bounceTo(feather, false, 40);
  t.strictSame(eventsIn(status()), ['press'], 'reported without being asked');
});

t.test('a hold comes at 3 s, once, and no press follows', async (t) => {
  const { feather, status, send } = await stepped(t);
  await send(NEUTRAL);
  await bounceTo(feather, true, 2980);
  t.strictSame(eventsIn(status()), []);
  await feather.run(40);
  t.strictSame(eventsIn(status()), ['hold']);
  await feather.run(3500);
  await bounceTo(feather, false, 40);
  await feather.pressButton();
  t.strictSame(eventsIn(status()), ['hold', 'press']);
});

t.test('a button that is down at power-on means nothing until it is let go', async (t) => {
  const { feather, status } = await stepped(t);
  await Promise.all([feather.setButton(true), feather.setPlugged(false), feather.setPlugged(true), feather.run(3200)]);
  await bounceTo(feather, false, 40);
  await feather.pressButton();
  t.strictSame(eventsIn(status()), ['press']);
});

t.test('the LED is off, lit or blinking, and goes out 2 s after the gateway', async (t) => {
  const { feather, send, hold } = await stepped(t);
  t.equal(feather.led, false);
  let changes = 0;
  feather.on('led', () => changes++);
  await hold(NEUTRAL, 1000, 'blink');
  t.ok(changes >= 7 && changes <= 9, `${changes} changes in a second`);
  await send(NEUTRAL, { led: 'off' });
  t.equal(feather.led, false);
  await send(NEUTRAL, { led: 'on', ms: 1990 });
  t.equal(feather.led, true);
  await feather.run(20);
  t.equal(feather.led, false);
});

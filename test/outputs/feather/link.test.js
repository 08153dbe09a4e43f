import { Alarm } from '#gateway/controller/alarm.js';
import { NEUTRAL } from '#gateway/core/hid/state.js';
import { frame } from '#gateway/outputs/feather/framing.js';
import { NoOutput } from '#gateway/outputs/none.js';
import t from '../../support/tap.js';
import { S, W } from './frames.js';
import { carry, drop, linked, statesOf } from './linked.js';

t.test('a state goes out at once, stays while it is wanted, and is let go on stop', async (t) => {
  const { link, feather, time, seen } = await linked(t);
  t.fits(link.status(), { state: 'connected', firmwareVersion: '1.1.0', usb: 'configured' });
  const before = seen.written.length;
  link.set(W, 'on');
  link.set({ ...W }, 'on');
  t.fits(seen.written.slice(before), { length: 1, 0: { state: W } }, 'one frame, in the same turn');
  await time.pass(5000);
  t.equal(feather.led, 'on');
  await link.stop();
  await time.pass(3000);
  t.strictSame([seen.states, feather.led, seen.handles, statesOf(seen)], [[W, NEUTRAL], 'off', 0, ['connected']]);
});

t.test('at rest there is one frame a second, which keeps the LED lit and the ticket fresh', async (t) => {
  const { link, feather, time, seen } = await linked(t);
  link.set(NEUTRAL, 'on');
  await time.pass(10);
  const before = seen.written.length;
  await time.pass(9980);
  t.strictSame([seen.written.length - before, feather.led], [9, 'on']);
  link.set(W, 'on');
  await time.pass(0);
  t.strictSame([seen.written.length - before, feather.state], [10, W]);
});

t.test(
  'once the edges stop, repeats do not prolong the press, and they resume if it outlasts the pedals',
  async (t) => {
    const { link, feather, time, seen } = await linked(t);
    for (let edge = 0; edge < 40; edge++) {
      link.set(W, 'on', performance.now() + 200);
      await time.pass(50);
    }
    await time.pass(40);
    const before = seen.written.length;
    await time.pass(100);
    t.equal(seen.written.length, before, 'none between 90 ms after the last edge and the release');
    await time.pass(2000);
    t.strictSame([seen.states, feather.state], [[W], W]);
  },
);

t.test('a lost release is made good by the next frame', async (t) => {
  const { link, feather, time, wire } = await linked(t);
  link.set(W, 'on');
  await time.pass(200);
  wire.toFeather = () => (wire.toFeather = carry);
  link.set(NEUTRAL, 'on');
  await time.pass(0);
  t.strictSame(feather.state, W, 'the release was lost');
  await time.pass(90);
  t.strictSame(feather.state, NEUTRAL);
});

t.test('three lost frames running do not drop a held key', async (t) => {
  const { link, time, wire, seen } = await linked(t);
  link.set(W, 'on');
  await time.pass(10);
  let count = 0;
  wire.toFeather = (bytes, pass) => ++count % 4 === 0 && pass(bytes);
  await time.pass(3000);
  t.strictSame([seen.states, statesOf(seen)], [[W], ['connected']]);
});

t.test('a Feather that goes is disconnected, and gets the newest state when it is back', async (t) => {
  const { link, feather, time, seen } = await linked(t);
  feather.setPlugged(false);
  await time.pass(2000);
  t.fits(link.status(), { state: 'disconnected', problem: /does not answer/, usb: 'unknown' });
  link.set(W, 'on');
  await time.pass(30_000);
  link.set(S, 'on');
  feather.setPlugged(true);
  await time.pass(0);
  t.strictSame(seen.states, [NEUTRAL, S]);
  t.strictSame([statesOf(seen), link.status().counters.reconnects], [['connected', 'disconnected', 'connected'], 1]);
});

t.test('a cut wire lets go in 400 ms, and a repaired one is found again even if it is slow', async (t) => {
  const { link, feather, time, wire } = await linked(t);
  link.set(W, 'on');
  await time.pass(0);
  wire.toFeather = drop;
  await time.pass(400);
  t.strictSame(feather.state, NEUTRAL);
  await time.pass(5000);
  t.strictSame([link.status().state, feather.led], ['disconnected', 'off']);
  wire.toFeather = (bytes, pass) => void setTimeout(pass, 250, bytes);
  await time.pass(2000);
  t.strictSame([link.status().state, feather.state], ['connected', W]);
});

t.test("the gateway's own stall is not blamed on the Feather, and presses nothing stale", async (t) => {
  const { link, feather, time, seen } = await linked(t);
  for (const stallMs of [700, 60_000]) {
    link.set(W, 'on');
    await time.pass(100);
    const before = seen.written.length;
    new Alarm(() => link.set(NEUTRAL, 'on')).set(performance.now() + 150);
    await time.stall(stallMs);
    await time.pass(100);
    t.ok(seen.written.length > before);
    t.notOk(seen.written.slice(before).some(({ state }) => state.keys.length > 0));
  }
  link.set(S, 'on');
  await time.stall(60_000);
  await time.pass(10);
  t.strictSame([feather.state, statesOf(seen)], [S, ['connected']], 'a ticket that ran out is renewed at once');
});

t.test('a blocked port queues only the newest state', async (t) => {
  const { link, time, wire, seen } = await linked(t);
  wire.toFeather = (bytes, pass) => new Promise((resolve) => setTimeout(() => resolve(pass(bytes)), 300));
  link.set(W, 'on');
  wire.toFeather = carry;
  for (let usage = 4; usage < 100; usage++) link.set({ ...NEUTRAL, keys: [usage] }, 'on');
  link.set(S, 'on');
  await time.pass(400);
  t.strictSame(seen.states, [W, S]);
});

t.test('a port that stays blocked is reopened, and does not hold up a stop', async (t) => {
  const { link, feather, time, wire, seen } = await linked(t);
  const block = () => new Promise(() => {});
  wire.toFeather = block;
  link.set(W, 'on');
  await time.pass(1000);
  t.fits(link.status(), { state: 'disconnected', problem: /takes no data/ });
  wire.toFeather = carry;
  await time.pass(500);
  t.strictSame([link.status().state, feather.state, seen.handles], ['connected', W, 1]);
  wire.toFeather = block;
  await Promise.all([link.stop(), time.pass(100)]);
  t.equal(seen.handles, 0);
});

t.test('a port that stays locked after closing: spaced retries, one handle, no backlog', async (t) => {
  const { link, time, wire, seen } = await linked(t);
  const attemptsMs = [];
  const lostMs = performance.now();
  wire.beforeOpen = () => {
    t.equal(seen.handles, 0);
    if (attemptsMs.push(performance.now() - lostMs) <= 3) throw new Error('locked');
  };
  wire.lose('gone');
  link.set(W, 'on');
  link.set(S, 'on');
  await time.pass(6000);
  t.strictSame(attemptsMs, [250, 750, 1750, 3750]);
  t.strictSame([seen.states, seen.handles], [[S], 1]);
  t.strictSame(
    seen.statuses.map(({ state, problem }) => problem ?? state),
    ['connected', 'gone', 'locked', 'connected'],
  );
});

t.test('newer firmware: both versions are shown once, and no keys are sent', async (t) => {
  const future = frame(Buffer.from([7, 0x46, 3, 1, 4, ...Array(40).fill(9)]));
  const { link, feather, time, wire, seen } = await linked(t, { toGateway: (_, pass) => pass(future) });
  link.set(W, 'on');
  await time.pass(30_000);
  t.fits(seen.statuses, {
    length: 1,
    0: { state: 'mismatch', firmwareVersion: '3.1.4', linkVersion: { gateway: 1, feather: 7 } },
  });
  t.match(link.status().problem, /version 7 .* version 1; update the gateway/);
  t.strictSame([link.status().counters.badFrames, seen.written.length], [0, 31]);
  t.notOk(seen.written.some(({ state }) => state.keys.length > 0));
  wire.toGateway = carry;
  await time.pass(1000);
  t.strictSame([link.status().state, feather.state], ['connected', W], 'reflashing fixes it');
});

t.test('without a Feather the state is never disconnected', async (t) => {
  const none = new NoOutput();
  none.start({ onStatus: t.fail, onButton: t.fail });
  none.set(W, 'on');
  t.equal(none.status().state, 'none');
  await none.stop();
});

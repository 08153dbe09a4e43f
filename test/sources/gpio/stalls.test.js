import { mock } from 'node:test';
import { StallWatch } from '#gateway/sources/gpio/stalls.js';
import t from '../../support/tap.js';

const watch = new StallWatch();
const stale = (...times) => times.map((ms) => watch.isStale(ms));
t.strictSame(stale(500, 1000, 1700), [false, false, false], 'a late tick is no stall');
t.strictSame(
  stale(5000, 5001, 5111),
  [true, true, false],
  'what waited through a stall is stale, and a later edge is not',
);

/** A watch in virtual time. Its timers run during `run`, and wait during `stall`. */
function virtualWatch(t) {
  let nowMs = 0;
  mock.method(performance, 'now', () => nowMs);
  mock.timers.enable({ apis: ['setTimeout', 'setInterval'] });
  t.teardown(() => mock.reset());
  const stalls = new StallWatch();
  stalls.start();
  return {
    edge: () => stalls.interrupt(nowMs),
    stall: (ms) => (nowMs += ms),
    run(ms) {
      for (const endMs = nowMs + ms; nowMs < endMs; nowMs++) mock.timers.tick(1);
    },
  };
}

t.test('the first interrupt after a short stall in mid-ride is told when that began', async (t) => {
  const { edge, run, stall } = virtualWatch(t);
  run(400);
  t.equal(edge(), undefined, 'a rest is no stall');
  run(2000);
  t.equal(edge(), undefined, 'nor is a slow step');
  stall(300);
  t.strictSame([edge(), edge()], [2400, undefined]);
  run(20);
  stall(300);
  run(40);
  t.equal(edge(), 2700, 'also if the timers run before it is read');
  stall(300);
  run(200);
  t.equal(edge(), undefined, 'but not if it comes long after');
});

t.test('the quick tick ends with the ride', async (t) => {
  const { edge, run } = virtualWatch(t);
  edge();
  run(3100);
  const timers = mock.method(globalThis, 'setTimeout');
  run(5000);
  t.equal(timers.mock.callCount(), 0);
});

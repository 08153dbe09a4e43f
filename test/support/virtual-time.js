import { mock } from 'node:test';
import { setImmediate as settle } from 'node:timers/promises';

/** Replaces setTimeout for one test. `pass` moves time on, letting promises settle at each step. */
export function virtualTime(t) {
  mock.timers.enable({ apis: ['setTimeout'] });
  t.teardown(() => mock.timers.reset());
  const time = {
    nowMs: 0,
    async pass(ms, stepMs = 1) {
      for (const endMs = time.nowMs + ms; await settle(true), time.nowMs < endMs;) {
        time.nowMs += stepMs;
        mock.timers.tick(stepMs);
      }
    },
  };
  return time;
}

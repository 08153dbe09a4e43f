import { mock } from 'node:test';
import { virtualTime } from '../../support/virtual-time.js';

const STEP_MS = 10;

/** Virtual time that also drives performance.now, the virtual Feather's clock. */
export function linkTime(t) {
  const time = virtualTime(t);
  performance.now = () => time.nowMs;
  t.teardown(() => delete performance.now);
  return {
    async pass(ms) {
      // A beat takes two turns of the event loop.
      for (let left = ms; await time.pass(0), left > 0; left -= STEP_MS) await time.pass(STEP_MS, STEP_MS);
    },
    /** The process stands still; overdue timers then fire back to back. */
    stall(ms) {
      time.nowMs += ms;
      mock.timers.tick(ms);
      return time.pass(0);
    },
  };
}

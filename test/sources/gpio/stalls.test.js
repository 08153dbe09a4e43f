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

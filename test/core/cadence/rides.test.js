import { tsImport } from 'tsx/esm/api';
import t from '../../support/tap.js';

const { scoreRides } = await tsImport('../../../bench/rides/score.ts', import.meta.url);
const { REED_AIMS, scoreReeds } = await tsImport('../../../bench/rides/reeds.ts', import.meta.url);

t.test('the key follows the legs on every kind of synthetic ride', async (t) => {
  const { holoseat, firstEdge } = scoreRides([1]);
  const limits = {
    startMs: firstEdge.startMs + 1,
    reverseMs: firstEdge.reverseMs + 1,
    stopMs: 45,
    settleMs: 120,
    errorRpm: 0.6,
    dropouts: 0,
    falsePresses: 2,
    stuck: 0,
  };
  for (const [figure, limit] of Object.entries(limits)) {
    t.ok(holoseat[figure] <= limit, `${figure}: ${holoseat[figure]} is at most ${limit}`);
  }
});

t.test('and on every kind of bike with a reed switch, where timing the last pulse does not', async (t) => {
  const { holoseat, baseline } = scoreReeds([1]);
  for (const [figure, aim] of Object.entries(REED_AIMS)) {
    t.ok(
      holoseat[figure] <= aim && aim < baseline[figure],
      `${figure}: ${holoseat[figure]}, against ${baseline[figure]}`,
    );
  }
});

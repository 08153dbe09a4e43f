import { tsImport } from 'tsx/esm/api';
import t from '../../support/tap.js';

const { scoreRides } = await tsImport('../../../bench/rides/score.ts', import.meta.url);

t.test('the key follows the legs on every kind of synthetic ride', async (t) => {
  const { holoseat, firstEdge } = scoreRides([1]);
  const limits = {
    startMs: firstEdge.startMs + 1,
    reverseMs: firstEdge.reverseMs + 1,
    stopMs: 45,
    settleMs: 250,
    errorRpm: 0.6,
    dropouts: 0,
    falsePresses: 2,
    stuck: 0,
  };
  for (const [figure, limit] of Object.entries(limits)) {
    t.ok(holoseat[figure] <= limit, `${figure}: ${holoseat[figure]} is at most ${limit}`);
  }
});

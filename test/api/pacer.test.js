import { Pacer } from '#gateway/api/thread/pacer.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

t.test('jobs run in order, and other work gets a turn between any two', async (t) => {
  const pacer = new Pacer();
  const story = [];
  for (const job of [1, 2, 3]) {
    pacer.add(() => {
      story.push(job);
      setImmediate(() => story.push('edge'));
    });
  }
  await until(() => story.length === 6);
  t.strictSame(story, [1, 'edge', 2, 'edge', 3, 'edge']);
  pacer.add(() => story.push(4));
  t.ok(await until(() => story.includes(4)), 'and it starts again after standing idle');
});

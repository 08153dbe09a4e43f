// How often the client asks who is at an address. Each question counts against a guest's rate limit.
import { Locator } from '#gateway/client/locator.js';
import t from '../support/tap.js';

const ADDRESS = 'http://unit.invalid';

/** Stands in for the network and the clock. `id` is that of whoever is at the address. */
function lanWith(t, id) {
  const lan = { id, questions: 0, nowMs: 0 };
  t.capture(Date, 'now', () => lan.nowMs);
  t.capture(globalThis, 'fetch', async () => {
    lan.questions++;
    return new Response('{}', { headers: lan.id ? { 'Holoseat-Id': lan.id } : {} });
  });
  return lan;
}

t.test('a game that calls in every frame asks once a second', async (t) => {
  const lan = lanWith(t, 'mine');
  const locator = new Locator(ADDRESS, undefined, undefined);
  await Promise.all(Array.from({ length: 50 }, () => locator.confirm()));
  t.equal(lan.questions, 1, 'calls that come together share the question');
  for (; lan.nowMs < 3000; lan.nowMs += 10) await locator.confirm();
  t.equal(lan.questions, 3);

  lan.id = 'other';
  await t.rejects(locator.confirm(), /another Holoseat/);
  lan.id = 'mine';
  await locator.confirm();
  lan.id = 'other';
  await t.rejects(locator.locate(), /another Holoseat/, 'a connection always asks');
  await t.rejects(locator.confirm(), /another Holoseat/, 'and what it learns holds for calls');
});

t.test('a clock that is set back does not make an answer last', async (t) => {
  const lan = lanWith(t, 'mine');
  const locator = new Locator(ADDRESS, undefined, undefined);
  await locator.confirm();
  Object.assign(lan, { id: 'other', nowMs: -3_600_000 });
  await t.rejects(locator.confirm(), /another Holoseat/);
});

t.test('a gateway that only mDNS can name is not searched for before each call', async (t) => {
  const lan = lanWith(t, undefined);
  let searches = 0;
  const locator = new Locator(ADDRESS, 'mine', async () => ++searches && ADDRESS);
  await locator.locate();
  lan.nowMs += 60_000;
  t.strictSame([await locator.confirm(), searches], [ADDRESS, 1]);
});

t.test("the unit's own page stays with its origin through a rollback or erased data", async (t) => {
  const lan = lanWith(t, 'mine');
  globalThis.location = { origin: ADDRESS };
  t.teardown(() => delete globalThis.location);
  const locator = new Locator(ADDRESS, undefined, undefined);
  for (lan.id of ['mine', undefined, 'new']) await t.resolves(locator.locate());
  t.equal(lan.questions, 0);
});

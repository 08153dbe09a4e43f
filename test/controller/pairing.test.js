import { hashOf } from '#gateway/access/tokens.js';
import { PairingDesk, PAIRINGS } from '#gateway/controller/pairing.js';
import { Storage } from '#gateway/storage/storage.js';
import { tempFolder } from '../support/folder.js';
import { mock } from 'node:test';
import t from '../support/tap.js';

function desk(t) {
  let nowMs = 0;
  mock.timers.enable({ apis: ['setTimeout'] });
  mock.method(performance, 'now', () => nowMs);
  t.teardown(() => {
    mock.timers.reset();
    mock.restoreAll();
  });
  const store = new Storage(tempFolder()).open(PAIRINGS);
  const blinks = [];
  const pass = (ms) => {
    nowMs += ms;
    mock.timers.tick(ms);
  };
  return { desk: new PairingDesk(store, (waiting) => blinks.push(waiting)), store, blinks, pass };
}

t.test('a hold gives the one who waits a token, stored only as its hash', async (t) => {
  const unit = desk(t);
  t.equal(unit.desk.hold(), false, 'a hold with no one waiting is not for pairing');
  const answer = unit.desk.request('phone');
  unit.pass(29_000);
  t.equal(unit.desk.hold(), true);
  const { token, id } = await answer;
  t.strictSame(unit.store.value, [{ id, name: 'phone', tokenSha256: hashOf(token) }]);
  t.strictSame(unit.blinks, [true, false]);
});

t.test('it gives up after 30 s, or when the caller leaves', async (t) => {
  const unit = desk(t);
  const late = unit.desk.request('phone');
  unit.pass(30_000);
  await t.rejects(late, { code: 'timeout' });
  const leaving = new AbortController();
  const left = unit.desk.request('phone', leaving.signal);
  leaving.abort();
  await t.rejects(left);
  t.equal(unit.desk.hold(), false);
  t.strictSame(unit.store.value, []);
});

t.test('a second request refuses both, and cannot take over a hold that was under way', async (t) => {
  const unit = desk(t);
  const rider = unit.desk.request('rider');
  unit.pass(2000);
  await Promise.all([rider, unit.desk.request('other')].map((request) => t.rejects(request, { code: 'conflict' })));
  const again = unit.desk.request('other');
  unit.pass(1000);
  unit.desk.hold();
  unit.pass(30_000);
  await t.rejects(again, { code: 'timeout' });
});

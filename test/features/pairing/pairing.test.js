import { mock } from 'node:test';
import { PAIRINGS } from '#gateway/api/access/settings.js';
import { hashOf } from '#gateway/api/access/visitor.js';
import { PairingMode } from '#gateway/features/pairing/pairing-mode.js';
import { Storage } from '#gateway/platform/storage/storage.js';
import { tempFolder } from '../../support/folder.js';
import t from '../../support/tap.js';

function pairingMode(t) {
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
  return { pairingMode: new PairingMode(store, (waiting) => blinks.push(waiting)), store, blinks, pass };
}

t.test('a hold gives the one who waits a token, stored only as its hash', async (t) => {
  const unit = pairingMode(t);
  t.equal(unit.pairingMode.hold(), false, 'a hold with no one waiting is not for pairing');
  const answer = unit.pairingMode.request('phone');
  unit.pass(29_000);
  t.equal(unit.pairingMode.hold(), true);
  const { token, id } = await answer;
  t.strictSame(unit.store.value, [{ id, name: 'phone', tokenSha256: hashOf(token) }]);
  t.strictSame(unit.blinks, [true, false]);
});

t.test('it gives up after 30 s, or when the caller leaves', async (t) => {
  const unit = pairingMode(t);
  const late = unit.pairingMode.request('phone');
  unit.pass(30_000);
  await t.rejects(late, { code: 'timeout' });
  const leaving = new AbortController();
  const left = unit.pairingMode.request('phone', leaving.signal);
  leaving.abort();
  await t.rejects(left, { code: 'timeout' });
  t.equal(unit.pairingMode.hold(), false);
  t.strictSame(unit.store.value, []);
});

async function clash(t, unit) {
  const both = [unit.pairingMode.request('rider'), unit.pairingMode.request('other')];
  await Promise.all(both.map((request) => t.rejects(request, { code: 'conflict' })));
}

t.test('after a clash, all are refused until 30 s pass with no request', async (t) => {
  const unit = pairingMode(t);
  await clash(t, unit);
  unit.pass(29_999);
  const early = unit.pairingMode.request('rider');
  t.strictSame(unit.blinks, [true, false], 'the LED stays steady');
  t.equal(unit.pairingMode.hold(), true, 'a hold meant for a refused request does not toggle');
  await t.rejects(early, { code: 'conflict', details: { retryAfterS: 30 } });
  unit.pass(30_000);
  const later = unit.pairingMode.request('rider');
  unit.pairingMode.hold();
  t.equal((await later).id, unit.store.value[0].id);
});

t.test('a caller that keeps retrying never gets the token meant for the rider', async (t) => {
  const retry = (unit, name) => unit.pairingMode.request(name).catch(() => {});
  for (const everyS of [1, 7, 29, 31]) {
    await t.test(`every ${everyS} s`, async (t) => {
      const unit = pairingMode(t);
      // The rider asks every 25 s, and each time holds the button whatever the answer.
      for (let second = 0; second < 200; second++) {
        if (second % everyS === 0) retry(unit, 'other');
        if (second % 25 === 0) retry(unit, 'rider');
        if (second % 25 === 10) unit.pairingMode.hold();
        unit.pass(1000);
        await Promise.resolve();
      }
      await unit.store.idle();
      t.strictSame(
        unit.store.value.filter(({ name }) => name === 'other'),
        [],
      );
    });
  }
});

// What a person decided outlasts the feed and a failed trial.
import { cpSync } from 'node:fs';
import { ACCESS_STORES } from '#gateway/api/access/settings.js';
import { rollback } from '#gateway/appliance/updater/updater.js';
import { encode } from '#gateway/platform/storage/format.js';
import { Storage } from '#gateway/platform/storage/storage.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';
import { Board } from './support/board.js';
import { bundleOf } from './support/bundles.js';

const DATA = 'var/lib/holoseat';
const FEED = { unattended: true };
const [phone, thief, late] = ['phone', 'thief', 'late'].map((name) => ({ id: name, name, tokenSha256: `#${name}` }));
const BEFORE = { pairings: [phone, thief], 'guest-pairings': [thief] };
const DURING = { pairings: [phone, late], 'guest-pairings': [], access: { mode: 'paired' } };
const AFTER = { ...DURING, pairings: [phone] };

function store(board, contents) {
  for (const [name, data] of Object.entries(contents))
    for (const suffix of ['', '.bak']) board.write(`${DATA}/${name}.json${suffix}`, encode(data));
}

function assertTight(t, board, folder) {
  for (const suffix of ['', '.bak']) {
    const read = (name) => JSON.parse(board.read(`${folder}/${name}.json${suffix}`) ?? '{}').data;
    t.strictSame(Object.fromEntries(Object.keys(AFTER).map((name) => [name, read(name)])), AFTER);
  }
}

async function booted(t) {
  const board = Board.make(t);
  await board.boot();
  return board;
}

t.test('a gateway on trial also shuts callers out of the copy, which any launcher puts back', async (t) => {
  const board = Board.make(t);
  store(board, BEFORE);
  cpSync(board.path(DATA), board.path('copy'), { recursive: true });
  cpSync(board.path('copy'), board.path(`${DATA}/.before-trial/files`), { recursive: true });
  const storage = new Storage(board.path(DATA));
  for (const kind of ACCESS_STORES) await storage.open(kind).update(() => DURING[kind.name]);
  assertTight(t, board, `${DATA}/.before-trial/files`);
});

t.test('the launcher does it for a release that does not, also after a power cut in mid-restore', async (t) => {
  const board = Board.make(t);
  store(board, BEFORE);
  cpSync(board.path(DATA), board.path('copy'), { recursive: true });
  function interruptTrial() {
    cpSync(board.path('copy'), board.path(`${DATA}/.before-trial/files`), { recursive: true });
    board.write(`${DATA}/.before-trial/release`, '1.1.0-0\n');
    board.write('var/lib/holoseat-releases/state', 'current factory\ntrial 1.1.0-0\n');
  }
  interruptTrial();
  store(board, DURING);
  await board.boot();
  assertTight(t, board, DATA);
  t.match(board.read('arguments'), /--access paired/, 'a release that does not read access.json is told');

  await board.cutPower();
  cpSync(board.path(DATA), board.path('copy'), { recursive: true });
  interruptTrial();
  board.write(`${DATA}/pairings.json`, '{"vers');
  ['pairings.json.bak', 'access.json', 'access.json.bak'].forEach((name) => board.remove(`${DATA}/${name}`));
  board.write('usr/lib/holoseat/reads-access');
  await board.boot();
  assertTight(t, board, DATA);
  t.notMatch(board.read('arguments'), /--access/, 'one that does leaves the choice to the rider');
});

t.test('the feed undoes no downgrade, and brings what is newer than the release that was left', async (t) => {
  const board = await booted(t);
  await board.install(bundleOf('0.9.0'), { allowOlder: true });
  await t.rejects(board.install(bundleOf('1.0.0'), FEED), /went back from 1.0.0/);
  await board.install(bundleOf('1.3.0'), FEED);
  await board.install(bundleOf('1.1.0'), { allowOlder: true });
  await t.rejects(board.install(bundleOf('1.3.0'), FEED), /rolled back before/);
  await rollback(board.layout, { factory: true }, () => {});
  for (const bundle of [bundleOf('1.3.0', { files: { rebuilt: '' } }), bundleOf('1.2.0')])
    await t.rejects(board.install(bundle, FEED), /went back from 1.3.0/);
  await board.install(bundleOf('1.1.0'));
  t.fits(await board.install(bundleOf('1.2.0'), FEED), { outcome: 'installed' }, 'a step forward by hand ends that');
});

t.test('a cancelled update stays away until a person installs it, and a rollback can be cancelled', async (t) => {
  const board = await booted(t);
  async function cancelled(job) {
    board.write('riding');
    const working = job();
    await until(async () => (await board.status()).phase === 'waiting');
    t.fits(await board.update(['cancel']).done, { status: 0, stdout: /was cancelled/ });
    board.remove('riding');
    t.fits(await working, { outcome: 'failed', cancelled: true });
  }
  await cancelled(() => board.install(bundleOf('1.1.0'), FEED));
  await t.rejects(board.install(bundleOf('1.1.0'), FEED), /was cancelled/);
  t.fits(await board.install(bundleOf('1.1.0')), { outcome: 'installed' });
  await cancelled(() => rollback(board.layout, {}, () => {}));
  t.fits(await board.status(), { running: { version: '1.1.0' }, current: { version: '1.1.0' }, rejected: [] });
});

t.test('a damaged current release is installed again', async (t) => {
  const board = await booted(t);
  const bundle = bundleOf('1.1.0', { files: { 'page.js': 'good' } });
  await board.install(bundle);
  const folder = `var/lib/holoseat-releases/${board.releases()[0]}`;
  const repaired = { outcome: 'installed', message: /was damaged/ };
  board.write(`${folder}/page.js`, 'gold');
  await t.rejects(board.install(bundle, FEED), /already installed/);
  t.fits(await board.install(bundle), repaired);
  t.equal(board.read(`${folder}/page.js`), 'good');

  board.write(`${folder}/dist/bin/holoseat.js`, '# stand-in\nexit 1\n');
  await board.cutPower();
  t.equal(await board.boot(), '1.0.0');
  t.fits(await board.install(bundle, FEED), repaired);
  t.equal(await board.version(), '1.1.0');
});

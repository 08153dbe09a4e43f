import { once } from 'node:events';
import { statSync } from 'node:fs';
import { createServer } from 'node:http';
import { rollback } from '#gateway/appliance/updater/updater.js';
import { regressionOf } from '#gateway/appliance/updater/watch.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';
import { Board } from './support/board.js';
import { bundleOf } from './support/bundles.js';

const SETTINGS = 'var/lib/holoseat/settings.json';
const versionsIn = (board) => board.releases().map((id) => id.split('-')[0]);
const goBack = (board, options = {}) => rollback(board.layout, options, () => {});

async function booted(t, settings) {
  const board = Board.make(t, settings);
  await board.boot();
  return board;
}

t.test('healthy releases are kept, two at a time, and can be left again', async (t) => {
  const board = await booted(t);
  for (const version of ['1.1.0', '1.2.0', '1.3.0'])
    t.fits(await board.install(bundleOf(version, { writes: 'settings.json' })), { outcome: 'installed' });
  t.strictSame(versionsIn(board), ['1.2.0', '1.3.0']);
  await board.cutPower();
  t.equal(await board.boot(), '1.3.0');
  t.strictSame(board.snapshot()['var/lib/holoseat/.before-trial'], undefined, 'the copy of the settings is gone');
  t.equal(board.read(SETTINGS), 'written by 1.3.0');

  t.fits(await goBack(board), { outcome: 'rolled_back' });
  t.strictSame([await board.version(), versionsIn(board)], ['1.2.0', ['1.2.0']]);
  await board.install(bundleOf('1.1.0'), { allowOlder: true });
  t.equal(await board.version(), '1.1.0');
  await goBack(board, { factory: true });
  t.strictSame([await board.version(), versionsIn(board)], ['1.0.0', []]);
  await t.rejects(goBack(board), /nothing to roll back/);
});

t.test('a signed release that crashes is rolled back with the settings, and not retried', async (t) => {
  const board = await booted(t);
  await board.install(bundleOf('1.1.0'));
  const crashing = bundleOf('1.2.0', { writes: 'settings.json', crashes: true });
  t.fits(await board.install(crashing), { outcome: 'failed', message: /rolled back to 1.1.0-\w+: it crashed/ });
  t.strictSame([await until(() => board.version()), versionsIn(board)], ['1.1.0', ['1.1.0']]);
  t.equal(board.read(SETTINGS), 'as the rider left them');

  await board.cutPower();
  t.equal(await board.boot(), '1.1.0');
  await t.rejects(board.install(crashing), /rolled back before: it crashed.*--retry/);
  t.fits(await board.install(crashing, { retry: true }), { outcome: 'failed' });

  board.set({ steadyS: 5 });
  const late = await board.install(bundleOf('1.2.1', { crashesAtLook: 2, writes: 'new.json' }));
  t.fits(late, { outcome: 'failed', message: /it crashed/ }, 'one good answer is not enough');
  t.equal(board.read('var/lib/holoseat/new.json'), undefined);
});

t.test('a release must be as healthy as the old one was, and need not be more', async (t) => {
  const board = await booted(t);
  board.write('unplugged');
  t.fits(await board.install(bundleOf('1.1.0')), { outcome: 'installed' });

  board.set({ trialS: 0.5 });
  t.fits(await board.install(bundleOf('1.2.0', { problems: ['no pins'] })), { outcome: 'failed' });
  t.equal(await until(() => board.version()), '1.1.0');

  const health = (problems, link = 'connected') => ({ ok: problems.length === 0, problems, link: { state: link } });
  t.equal(regressionOf(undefined, undefined), 'it did not answer');
  t.equal(regressionOf(health(['a']), undefined), undefined);
  t.equal(regressionOf(health(['a']), health([])), 'it could not be pedalled ("a")');
  t.equal(regressionOf(health(['a', 'b']), health(['a'])), 'it had new problems ("b")');
  const asleep = { ...health([]), problems: ['the PC sleeps'], link: { state: 'connected', usb: 'suspended' } };
  t.equal(regressionOf(asleep, health([])), undefined);
  t.equal(regressionOf(health(['a, reworded']), health(['a'])), undefined);
  t.equal(regressionOf(health(['b'], 'disconnected'), health(['a'])), 'its link did not work ("b")');
});

t.test('nothing is switched in mid-ride, and one updater works at a time', async (t) => {
  const board = await booted(t);
  for (const [job, before, after] of [
    [() => board.install(bundleOf('1.1.0')), '1.0.0', '1.1.0'],
    [() => goBack(board), '1.1.0', '1.0.0'],
  ]) {
    // The first ride begins at the last moment, while the updater is taking the old release's health.
    board.write(after === '1.1.0' ? 'riding-soon' : 'riding');
    board.write('asked');
    const { starts } = board;
    const working = job();
    await until(() => board.read('asked').length >= 5);
    if (after === '1.1.0') await t.rejects(board.install(bundleOf('1.2.0')), /another update is under way/);
    t.strictSame([(await board.status()).phase, await board.version(), board.starts], ['waiting', before, starts]);
    board.remove('riding');
    await working;
    t.strictSame([(await board.status()).phase, await board.version()], ['idle', after]);
  }
});

t.test('a first install by a root with a strict umask leaves what the launcher can read', async (t) => {
  const board = await booted(t);
  board.remove('var/lib/holoseat-releases');
  const umask = process.umask(0o077);
  await board.install(bundleOf('1.1.0')).finally(() => process.umask(umask));
  const modeOf = (path) => (statSync(path).mode & 0o777).toString(8);
  t.strictSame([board.layout.store, board.layout.state].map(modeOf), ['755', '644']);
});

t.test('a gateway that is down can still be replaced', async (t) => {
  const board = Board.make(t, { silentS: 0.1 });
  board.write('usr/lib/holoseat/dist/bin/holoseat.js', 'setInterval(() => {}, 1000);');
  board.powerOn();
  t.fits(await board.install(bundleOf('1.1.0')), { outcome: 'installed' });
});

t.test('a trial ends against the release when the power or the updater goes', async (t) => {
  const board = await booted(t);
  const bundle = bundleOf('1.1.0', { writes: 'settings.json' });
  for (const powerCut of [true, false]) {
    board.set({ steadyS: 3600 });
    const { child, done } = board.update(['install', board.write('a.bundle', bundle)]);
    await until(async () => (await board.version()) === '1.1.0');
    t.equal((await board.status()).phase, 'trial');
    if (powerCut) await board.cutPower();
    child.kill('SIGKILL');
    await done;
    if (powerCut) board.powerOn();
    await until(async () => (await board.version()) === '1.0.0');
    t.equal(board.read(SETTINGS), 'as the rider left them');
    t.fits(await board.status(), { phase: 'idle', last: { outcome: 'failed', message: /interrupted/ } });
  }
  board.set({});
  await t.rejects(board.install(bundle, { unattended: true }), /rolled back before: its trial was interrupted/);
  t.fits(await board.install(bundle), { outcome: 'installed' }, 'but a person may try again');
  t.strictSame((await board.status()).rejected, []);
});

t.test('the launcher falls back to the previous release, then to the factory copy', async (t) => {
  const board = await booted(t);
  await board.install(bundleOf('1.1.0'));
  await board.install(bundleOf('1.2.0'));
  const [previous, current] = board.releases().map((id) => `var/lib/holoseat-releases/${id}`);
  const reboot = () => board.cutPower().then(() => board.boot());

  board.write(`${current}/dist/bin/holoseat.js`, 'rotted (');
  t.equal(await reboot(), '1.1.0');
  t.fits(await board.status(), { running: { version: '1.1.0' }, current: { version: '1.2.0' } });
  await board.install(bundleOf('1.3.0'));
  t.strictSame(versionsIn(board), ['1.1.0', '1.3.0'], 'the next update keeps the one that worked');

  board.write('var/lib/holoseat-releases/state', Buffer.alloc(200));
  t.equal(await reboot(), '1.0.0');
  board.write('var/lib/holoseat-releases/state', `current 9.9.9-0\nprevious ${previous.split('/').pop()}\n`);
  t.equal(await reboot(), '1.1.0');
  board.remove(previous);
  t.equal(await reboot(), '1.0.0');
  t.fits(await board.install(bundleOf('1.4.0')), { outcome: 'installed' }, 'a lost release does not bar the way');
});

t.test('the feed installs what is newer, once', async (t) => {
  let offered;
  const feed = createServer((request, response) =>
    request.url === '/latest' ? response.writeHead(302, { location: '/file' }).end() : response.end(offered),
  ).listen(0, '127.0.0.1');
  await once(feed, 'listening');
  t.teardown(() => void feed.close());
  const board = await booted(t, { feed: `http://127.0.0.1:${feed.address().port}/latest` });
  const check = () => board.update(['check']).done;

  offered = bundleOf('1.0.0');
  t.fits(await check(), { status: 0, stdout: /nothing to do: 1.0.0 is not newer/ });
  offered = bundleOf('1.1.0');
  t.fits(await check(), { status: 0, stdout: /installed and healthy/ });
  await goBack(board);
  t.fits(await check(), { status: 0, stdout: /nothing to do: .* rolled back before/ });
  t.equal(await board.version(), '1.0.0');
});

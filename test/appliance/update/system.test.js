import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, cpSync, openSync, readdirSync, readFileSync, readSync } from 'node:fs';
import { createServer } from 'node:http';
import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import { PassThrough } from 'node:stream';
import { readSigningKey } from '#gateway/appliance/bundle/keys.js';
import { hostTarget } from '#gateway/appliance/bundle/target.js';
import { packSystem } from '#gateway/appliance/release/system.js';
import { createUpdateService } from '#gateway/appliance/updater/service.js';
import { judgeSystem } from '#gateway/appliance/updater/system/judge.js';
import { cancel, install, rollback } from '#gateway/appliance/updater/updater.js';
import { exchange } from '#gateway/platform/http.js';
import { encode } from '#gateway/platform/storage/format.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';
import { Board, inProject, start } from './support/board.js';
import { bundleOf, flipped, foreignKeys, keys } from './support/bundles.js';
import { CAPACITY_BYTES, ImageBoard, systemOf } from './support/image-board.js';

const SETTINGS = 'var/lib/holoseat/settings.json';
const AS_LEFT = 'as the rider left them';
const FLASHED = ['boot', 'boot_spare', 'root', 'root_spare', 'data', 'no_trial'];
const SWAPPED = ['boot_spare', 'boot', 'root_spare', 'root', 'data', 'no_trial'];
const OTHER_ABI = hostTarget().abi + 1;
const BASELINE = 'var/lib/holoseat-releases/.trial-baseline';
const USB_FLAGS = 'sys/class/net/usb0/flags';
const FEED = { unattended: true };

async function booted(t, settings) {
  const board = ImageBoard.make(t, settings);
  await board.boot();
  return board;
}

/** Gives this process a wlan0 in place of the machine's interfaces, and the list of its addresses. */
function fakeWifi(t) {
  const [real, wlan0] = [os.networkInterfaces, []];
  const use = (networkInterfaces) => syncBuiltinESMExports(Object.assign(os, { networkInterfaces }));
  use(() => ({ wlan0 }));
  t.teardown(() => use(real));
  return wlan0;
}

async function bootOnTrial(board, bundle) {
  await board.untilReboot(bundle ? ['install', board.write('a.bundle', bundle)] : ['rollback']);
  board.powerOn();
}

t.test('a healthy system is kept with the settings, and can be left again', async (t) => {
  const board = await booted(t);
  const key = board.read('etc/holoseat/release.pub');
  await board.install(bundleOf('1.1.0'));
  const system = systemOf('2.0.0', { abi: OTHER_ABI, writes: 'settings.json' });
  await bootOnTrial(board, system);
  t.fits(await board.status(), { phase: 'trial', system: { id: '1.0.0-flashed' } });
  await t.rejects(board.install(bundleOf('2.1.0')), /a system is on trial/);

  t.fits(await judgeSystem(board.layout), { outcome: 'installed', message: /the system 2.0.0-\w+ is installed/ });
  t.strictSame(board.names(), SWAPPED);
  await board.untilTidy();
  t.equal(await board.restart(), '2.0.0', 'the release installed before does not hide the new factory copy');
  t.strictSame(
    [board.kernel, board.read(SETTINGS), board.read('etc/holoseat/release.pub')],
    ['kernel of 2.0.0', 'written by 2.0.0', key],
  );
  const kept = { phase: 'idle', system: { version: '2.0.0' }, previous: { id: '1.0.0-flashed' } };
  t.fits(await board.status(), { ...kept, current: { id: 'factory', version: '2.0.0' } });
  await t.rejects(board.install(system), /already installed/);
  await t.rejects(board.install(systemOf('1.9.0')), /older than the installed 2.0.0/);

  const before = [board.read('dev/ubi0_0'), board.read('dev/ubi0_2')];
  await t.rejects(board.install(flipped(systemOf('3.0.0'), -1)), /root volume does not match/);
  await t.rejects(board.install(systemOf('3.0.0').subarray(0, 50_000)), /cut short/);
  t.fits(await board.status(), kept);
  t.strictSame([board.read('dev/ubi0_0'), board.read('dev/ubi0_2')], before, 'the former system is whole');

  await board.install(bundleOf('2.1.0'));
  await rollback(board.layout, {}, () => {});
  t.fits(await board.status(), kept, 'a gateway update and its rollback leave it too');

  await bootOnTrial(board);
  t.fits(await judgeSystem(board.layout), { outcome: 'rolled_back', release: '1.0.0-flashed' });
  t.equal(await board.restart(), '1.1.0', 'the former system has its release again');
  t.strictSame([board.names(), board.read(SETTINGS)], [FLASHED, 'written by 2.0.0']);
  await t.rejects(board.install(system, FEED), /rolled back before/);
  await t.rejects(board.install(systemOf('2.0.1'), FEED), /someone went back from 2.1.0/);
});

t.test('a system is written over the former one once all of it has come', async (t) => {
  const board = await booted(t);
  for (const version of ['2.0.0', '3.0.0']) {
    await bootOnTrial(board, systemOf(version));
    await judgeSystem(board.layout);
  }
  t.strictSame([await board.restart(), board.kernel, board.names()], ['3.0.0', 'kernel of 3.0.0', FLASHED]);
  t.fits(await board.status(), { previous: { version: '2.0.0' } });
});

t.test('a bad bundle or bad flash is refused by name, with nothing changed', async (t) => {
  const board = await booted(t);
  const good = systemOf('2.0.0');
  const edited = (edit) => systemOf('2.0.0', { edit });
  const state = () => [board.snapshot(), board.names(), board.read('dev/ubi0_0'), board.read('dev/ubi0_2')];
  const before = state();
  for (const [bundle, refusal] of [
    [flipped(good, 130), /manifest does not match the signature/],
    [flipped(good, good.indexOf('kernel of')), /boot volume does not match/],
    [flipped(good, -1), /root volume does not match/],
    [good.subarray(0, -1), /cut short: it ends in its root volume/],
    [Buffer.concat([good, Buffer.of(0)]), /unsigned bytes follow/],
    [systemOf('2.0.0', { key: foreignKeys.privateKey }), /foreign key/],
    [edited((manifest) => (manifest.board = 'pi')), /wrong board/],
    [edited((manifest) => (manifest.arch = 'mips')), /wrong architecture/],
    [edited(({ volumes }) => (volumes.root.bytes = CAPACITY_BYTES + 1)), /root has 262145 bytes/],
    [edited(({ volumes }) => (volumes.data = volumes.boot)), /no valid volumes/],
  ])
    await t.rejects(board.install(bundle), refusal);
  await t.rejects(board.install(systemOf('1.0.0'), FEED), /not newer/);
  // Its trial could leave no mark, so the feed would restart the board again and again.
  board.write('var/lib/data-volume-damaged');
  await t.rejects(board.install(good, FEED), /data volume is damaged/);
  board.remove('var/lib/data-volume-damaged');
  board.write('worn-flash');
  await t.rejects(board.install(good), /boot_spare does not read back/);
  board.write('read-only-flash');
  await t.rejects(board.install(good), /cannot write the volume boot_spare: .*Read-only/);
  t.strictSame([state(), board.starts], [before, 1]);
});

t.test('a machine without the image refuses a system by name', async (t) => {
  const board = Board.make(t);
  await t.rejects(board.install(systemOf('2.0.0')), /whole-system bundle.*does not run the Holoseat image/);
  t.equal((await board.status()).system, undefined);
});

t.test('nothing is written during a ride, and the feed fetches the system again after it', async (t) => {
  const board = await booted(t);
  const system = systemOf('2.0.0');
  board.write('riding');
  await t.rejects(board.install(system), { code: 'conflict', message: /someone is riding/ });

  const piped = ['-c', 'cat "$1" | "$2" "$3" install /dev/stdin', 'sh', board.write('a.bundle', system)];
  const fromPipe = start('sh', [...piped, process.execPath, inProject('dist/bin/update.js')]);
  t.fits(await fromPipe.done, { status: 1, stderr: /someone is riding/ }, 'a pipe cannot be read again');

  let fetches = 0;
  const feed = createServer((_, response) => (fetches++, response.end(system))).listen(0, '127.0.0.1');
  t.teardown(() => feed.close());
  await once(feed, 'listening');
  board.set({ feed: `http://127.0.0.1:${feed.address().port}/` });
  const restarted = board.untilReboot(['check']);
  await until(() => board.read('asked').length > 5, 'several looks at the ride');
  t.strictSame([board.read('dev/ubi0_1'), (await board.status()).phase, fetches], [undefined, 'idle', 1]);
  board.remove('riding');
  await restarted;
  t.strictSame([board.read('dev/ubi0_1'), fetches], ['kernel of 2.0.0', 2]);
});

t.test('push sends a system again once the ride is over, though the unit was out of reach meanwhile', async (t) => {
  const board = await booted(t);
  const service = createUpdateService(board.layout, 60_000, () => {});
  let [uploads, looks] = [0, 0];
  const unit = createServer((request, response) => {
    if (request.url === '/api/ride' && ++looks === 1) return request.socket.destroy();
    if (request.url === '/api/ride') return response.end(JSON.stringify({ riding: board.read('riding') === '' }));
    if (request.method === 'POST') uploads++;
    service.emit('request', request, response);
  }).listen(0, '127.0.0.1');
  t.teardown(() => unit.close().closeAllConnections());
  await once(unit, 'listening');

  board.write('riding');
  const bundle = board.write('a.bundle', flipped(systemOf('2.0.0'), -1));
  const push = board.update(['push', `127.0.0.1:${unit.address().port}`, bundle]);
  await until(() => push.output.stdout.includes('waiting until nobody is riding'), 'word of the wait');
  t.strictSame([board.read('dev/ubi0_1'), uploads], [undefined, 1]);
  board.remove('riding');
  t.fits(await push.done, { status: 1, stderr: /root volume does not match/ }, 'it is read to its end');
  t.equal(uploads, 2);
});

t.test('it tells its progress, waits for a ride that began meanwhile, and can be cancelled', async (t) => {
  const board = await booted(t);
  await board.install(bundleOf('2.0.0'));
  const { starts } = board;
  const [system, line] = [systemOf('2.0.0'), new PassThrough()];
  const job = install(board.layout, line, FEED, () => {});
  line.write(system.subarray(0, 50_000));
  const { progress } = await until(async () => ((await board.status()).progress ? board.status() : undefined));
  t.ok(progress.step === 'writing' && progress.bytes > 0 && progress.bytes < progress.totalBytes);
  board.write('riding');
  line.end(system.subarray(50_000));
  await until(() => board.read('asked')?.length > 2, 'a look at the ride');
  t.fits(await board.status(), { phase: 'waiting' });

  t.fits(await cancel(board.layout), { cancelled: true });
  await job;
  t.strictSame([board.names(), board.read('reboot'), board.starts], [FLASHED, undefined, starts]);
  await t.rejects(board.install(system, FEED), /was cancelled/);
});

t.test('a trial that cannot begin leaves the old system running', async (t) => {
  const board = await booted(t);
  const spoilFlash = () => board.write('read-only-flash');
  const outcome = await install(board.layout, PassThrough.from([systemOf('2.0.0')]), {}, spoilFlash);
  t.fits(outcome, { outcome: 'failed', message: /could not begin \(cannot rename the volume no_trial/ });
  t.strictSame(
    [await board.version(), board.read('reboot'), (await board.status()).phase],
    ['1.0.0', undefined, 'idle'],
  );
});

t.test('a trial that the boot loader does not start ends, with that as its cause', async (t) => {
  const board = await booted(t);
  await board.untilReboot(['install', board.write('a.bundle', systemOf('2.0.0'))]);
  t.fits(await board.status(), { phase: 'trial' }, 'while the board shuts down');
  board.write('read-only-flash');
  t.equal(await board.boot(), '1.0.0');
  const ended = { phase: 'idle', last: { outcome: 'failed', message: /the boot loader did not start it/ } };
  t.fits(await board.status(), ended);
  board.remove('read-only-flash');
  const service = createUpdateService(board.layout, 60_000, () => {}).listen(board.layout.socket);
  t.teardown(() => service.close());
  t.fits((await exchange({ socketPath: board.layout.socket, path: '/api/update' })).body, ended);
  t.strictSame(board.names(), FLASHED, 'once someone has been told so, no later boot tries it');
  await t.rejects(board.install(systemOf('2.0.0'), FEED), /the boot loader did not start it/);
});

t.test('a system from the feed waits for a longer rest, since riders switch off soon after a ride', async (t) => {
  const board = await booted(t, { feedRestS: 600 });
  const job = board.install(systemOf('2.0.0'), FEED);
  await until(() => board.read('asked-at-rest')?.length > 10, 'many looks at the resting pedals');
  t.fits(await cancel(board.layout), { cancelled: true });
  await job;
  await t.resolves(board.untilReboot(['install', board.write('a.bundle', systemOf('2.0.0'))]), "a person's does not");
});

t.test('a system that fails ends on the old one, with its settings and nobody let back in', async (t) => {
  const board = await booted(t);
  const pair = (...ids) => encode(ids.map((id) => ({ id, name: id, tokenSha256: id })));
  board.write('var/lib/holoseat/pairings.json', pair('phone', 'thief'));
  const crashing = systemOf('2.0.0', { writes: 'settings.json', crashes: true });
  await bootOnTrial(board, crashing);
  board.write('var/lib/holoseat/pairings.json', pair('phone'));
  board.write('var/lib/holoseat/.rides/1', 'ridden on trial');
  t.fits(await judgeSystem(board.layout), { outcome: 'failed', message: /to the system 1.0.0-flashed: it crashed/ });
  t.fits([await board.status(), board.read('reboot')], [{ phase: 'restoring' }, '']);

  t.equal(await board.restart(), '1.0.0');
  t.strictSame([board.read(SETTINGS), board.read('var/lib/holoseat/.rides/1')], [AS_LEFT, 'ridden on trial']);
  t.notMatch(board.read('var/lib/holoseat/pairings.json'), 'thief');
  t.fits(await board.status(), { phase: 'idle', previous: null, last: { outcome: 'failed' } });
  await t.rejects(board.install(crashing), /rolled back before: it crashed/);
});

t.test('a system that would lock its owner out is not kept', async (t) => {
  const board = await booted(t);
  board.write(USB_FLAGS, '0x1003\n');
  await board.untilReboot(['install', board.write('a.bundle', systemOf('2.0.0'))]);
  const state = board.read('var/lib/holoseat-releases/state');
  const baseline = readFileSync(board.layout.baseline, 'utf8');
  await board.boot();
  board.set({ trialS: 0 });
  cpSync(board.layout.options, board.layout.keptOptions, { recursive: true });
  async function verdictWith(path, content) {
    const before = board.read(path);
    board.write('var/lib/holoseat-releases/state', state);
    board.write(path, content);
    const { message } = await judgeSystem(board.layout);
    if (before) board.write(path, before);
    return message;
  }
  t.match(await verdictWith('etc/holoseat/release.pub', "the builder's key"), /this unit's keys and options/);
  t.match(await verdictWith(USB_FLAGS, '0x1002\n'), /its USB network did not come up/);
  const wifi = fakeWifi(t);
  board.write(BASELINE, JSON.stringify({ ...JSON.parse(baseline), onWifi: true }));
  t.match(await verdictWith('nothing-else'), /did not join the Wi-Fi network/);
  wifi.push({ family: 'IPv4' });

  // It goes back only after the ride, and the initramfs must not cut that short.
  execFileSync('mkfifo', [board.layout.moreTime]);
  const pipe = openSync(board.layout.moreTime, constants.O_RDWR | constants.O_NONBLOCK);
  board.remove('reboot');
  board.write('riding');
  const verdict = verdictWith('no-updater');
  await until(() => board.read('asked')?.length > 2, 'a look at the ride');
  t.strictSame([board.read('reboot'), readSync(pipe, Buffer.alloc(1))], [undefined, 1]);
  board.remove('riding');
  t.match(await verdict, /its updater did not answer/);
  closeSync(pipe);
  t.strictSame([board.read('reboot'), board.names()], ['', FLASHED]);
});

t.test('a power cut at any step leaves the old system with its settings, or the new one', async (t) => {
  const board = await booted(t);
  await board.install(bundleOf('1.1.0'));
  await board.untilTidy();
  const system = systemOf('2.0.0', { writes: 'settings.json' });
  const copying = (folder) => ({
    NODE_OPTIONS: `--require "${inProject('test/appliance/update/support/steps.cjs')}"`,
    COPY_TO: board.path(`cuts/${folder}`),
  });
  const copy = (from, to) => {
    for (const part of ['var', 'sys', 'dev']) {
      board.remove(`${to}/${part}`);
      cpSync(board.path(`${from}/${part}`), board.path(`${to}/${part}`), { recursive: true });
    }
  };
  await board.untilReboot(['install', board.write('a.bundle', system)], copying('1-install'));
  await board.boot();
  t.fits(await board.update(['judge'], copying('2-judge')).done, { status: 0 });
  await board.cutPower();
  copy('.', 'cuts/3-kept/1');

  const endings = [];
  for (const half of readdirSync(board.path('cuts')).sort()) {
    for (const step of readdirSync(board.path(`cuts/${half}`)).sort((a, b) => a - b)) {
      await board.cutPower();
      copy(`cuts/${half}/${step}`, '.');
      await board.boot();
      const tried = board.onTrial;
      if (tried) await board.restart();
      const { phase, system, current } = await board.status();
      const ending = [
        tried,
        await board.version(),
        board.kernel,
        board.read(SETTINGS),
        phase,
        system.version,
        current.version,
      ];
      if (String(ending) !== String(endings.at(-1))) endings.push(ending);
      if (tried)
        await t.rejects(board.install(readFileSync(board.path('a.bundle')), FEED), /crashed, hung or lost power/);
    }
  }
  const old = ['1.1.0', 'kernel of 1.0.0', AS_LEFT, 'idle', '1.0.0', '1.1.0'];
  t.strictSame(endings, [
    [false, ...old],
    [true, ...old],
    [false, ...old],
    [false, '2.0.0', 'kernel of 2.0.0', 'written by 2.0.0', 'idle', '2.0.0', '2.0.0'],
  ]);
});

const builtFor = (abi) => ({ files: { 'release.json': `${JSON.stringify({ arch: 'armhf', abi })}\n` } });

for (const [machine, Kind] of Object.entries({ 'the image': ImageBoard, 'another machine': Board }))
  t.test(`on ${machine}, a release built for another Node is never started, nor gone back to`, async (t) => {
    const board = Kind.make(t);
    await board.boot();
    for (const version of ['1.1.0', '1.2.0']) await board.install(bundleOf(version, builtFor(hostTarget().abi)));
    await board.cutPower();
    for (const id of board.releases())
      board.write(`var/lib/holoseat-releases/${id}/release.json`, builtFor(OTHER_ABI).files['release.json']);
    t.equal(await board.boot(), '1.0.0');
    t.fits(await rollback(board.layout, {}, () => {}), { release: 'factory' });
  });

t.test('a machine whose Node was upgraded takes a release for the new one', async (t) => {
  const board = Board.make(t, { trialS: 5 });
  board.write('usr/lib/holoseat/release.json', builtFor(OTHER_ABI).files['release.json']);
  await board.boot();
  t.fits(await board.install(bundleOf('1.1.0', builtFor(hostTarget().abi))), { outcome: 'installed' });
  t.equal(await board.version(), '1.1.0');
});

t.test('an image becomes a bundle that verifies', async (t) => {
  const board = Board.make(t);
  const key = readSigningKey(board.write('release.key', keys.privateKey.export({ type: 'pkcs8', format: 'pem' })));
  t.throws(() => packSystem(board.path('image'), key), /boot.itb is missing; give --system the folder/);
  board.write('image/system/boot.itb', Buffer.from('d00dfeed00', 'hex'));
  board.write('image/system/root.squashfs', 'version https://git-lfs');
  t.throws(() => packSystem(board.path('image'), key), /root.squashfs is damaged/);
  board.write('image/system/root.squashfs', 'hsqs and so on');
  board.write('image/system/package.json', '{"version": "2.0.0"}');
  board.write('image/system/release.json', '{"arch": "armhf", "abi": 115}');
  const { bundle, release } = packSystem(board.path('image'), key);
  const verify = (bytes) =>
    board.update(['verify', board.write('a.bundle', bytes), '--key', board.layout.publicKey]).done;
  t.fits(await verify(bundle), { status: 0, stdout: new RegExp(`good: the system ${release.id} for chip-pro`) });
  t.fits(await verify(flipped(bundle, -1)), { status: 1, stderr: /root volume does not match/ });
});

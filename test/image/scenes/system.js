// Whole-system updates. Each scene has a unit of its own, which U-Boot's sandbox starts at every boot.
import { once } from 'node:events';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { generateKeys } from '#gateway/appliance/bundle/keys.js';
import { KEY } from '../../rig/pc.js';
import { tempFolder } from '../../support/folder.js';
import { eventually, OUTPUT, startMachine } from '../machine.js';
import { push, smallSystem, wholeSystem } from '../system/bundles.js';
import { Cuts } from '../system/cuts.js';
import { mib, noFailedUnit } from './boot.js';
import { CRASHING_GATEWAY } from './recovery.js';
import { pairing, pedalTo } from './ride.js';

const SETTINGS = { enabled: true, stepsize: 3, forward: 'd', reverse: 'a' };
const CHANGED_ON_TRIAL = { ...SETTINGS, forward: 'w' };
const { version: FLASHED } = JSON.parse(readFileSync('package.json', 'utf8'));
const OLD = { system: FLASHED, running: FLASHED, root: '/dev/ubiblock0_2', forward: 'd' };
const NEW = { system: '900.0.1', running: '900.0.1', root: '/dev/ubiblock0_3', forward: 'w' };
const FEED_LIMIT_MS = 10 * 60_000;
const A_RIDE = '/var/lib/holoseat/.rides/from-the-trial';

const isTrial = ({ bootargs }) => bootargs.includes('holoseat.trial');

/** Waits for a status that `wanted` takes. */
const statusOf = (machine, wanted = ({ phase }) => phase === 'idle') =>
  eventually(`a status with ${wanted}`, async () => {
    const { status, body } = await machine.api('GET /api/update');
    return status === 200 && wanted(body) && body;
  });

/** What the unit runs, and with which settings, once it is healthy and no update is under way. */
async function standing(machine) {
  await machine.healthy();
  const { system, running, last } = await statusOf(machine);
  const root = await machine.run('findmnt -no SOURCE /');
  const { forward } = (await machine.api('GET /api/defaults')).body;
  return { system: system.version, running: running.version, root, forward, last };
}

async function unitInUse(t, name) {
  const machine = await startMachine({ consoleLog: `${OUTPUT}/console-${name}.log` });
  t.teardown(() => machine.stop());
  await machine.healthy();
  await pairing(t, machine);
  t.equal((await machine.api('POST /api/defaults', SETTINGS)).status, 200);
  return machine;
}

/** Fails at once, with the updater's words, if the push ends before `task` does. */
async function whilePushing(sending, task) {
  const ended = sending.done.then((result) => Promise.reject(new Error(`the push ended: ${JSON.stringify(result)}`)));
  return Promise.race([task, ended]);
}

async function refusals(t, machine) {
  const keys = tempFolder();
  generateKeys(keys);
  const foreign = smallSystem('900.0.9', 'exit', join(keys, 'release.key'));
  const damaged = smallSystem('900.0.9', 'exit');
  const bytes = readFileSync(damaged);
  bytes[bytes.length - 5000] ^= 1;
  writeFileSync(damaged, bytes);

  const stored = () =>
    machine.run('cat /sys/class/ubi/ubi0_*/name; find /var/lib/holoseat* -type f -exec sha256sum {} + | sort');
  const before = [await statusOf(machine), await stored()];
  t.fits(await push(machine, foreign).done, { code: 1, stderr: /foreign key/ }, 'a foreign key is refused');
  t.fits(await push(machine, damaged).done, { code: 1, stderr: /root volume does not match/ }, 'so is a flipped bit');
  t.strictSame([await statusOf(machine), await stored()], before, 'with nothing changed');
}

/** One update from start to end, with a copy of the NAND kept from every step. */
async function goodUpdate(t, machine, cuts) {
  const bundle = wholeSystem(NEW.system);
  t.comment(`the bundle: ${mib(statSync(bundle).size)}`);
  machine.restartsItself = 'off';
  let sending;
  const reach = (wanted) => whilePushing(sending, statusOf(machine, wanted));
  await machine.pins.whilePedalling(20, async () => {
    await eventually('a ride', async () => (await machine.api('GET /api/ride')).body.riding);
    const spareBytes = () => machine.run('cat /sys/class/ubi/ubi0_1/data_bytes');
    const before = await spareBytes();
    sending = push(machine, bundle);
    await whilePushing(sending, sending.said('waiting until nobody is riding'));
    t.equal(await spareBytes(), before, 'it does not start during a ride');
  });
  await reach(({ progress }) => progress?.step === 'writing' && progress.bytes > progress.totalBytes / 4);
  cuts.take('writing');
  await reach(({ progress }) => progress?.step === 'verifying');
  cuts.take('verifying');
  await machine.pins.whilePedalling(20, async () => {
    await reach(({ phase }) => phase !== 'receiving');
    await sleep(5000);
    t.fits(await reach(() => true), { phase: 'waiting' }, 'its trial waits for a ride that began meanwhile');
    cuts.take('waiting');
  });
  await cuts.amidRenaming('arming', () => whilePushing(sending, once(machine, 'reset')));
  cuts.take('armed');

  t.ok(isTrial(await machine.powerOn()), 'U-Boot starts it on trial');
  cuts.take('booting');
  await machine.healthy();
  await cuts.amidRenaming('swapping', async () => {
    t.equal((await machine.api('POST /api/defaults', CHANGED_ON_TRIAL)).status, 200, 'the token still works');
    const deadlines = await machine.run(
      `install -d -o holoseat ${dirname(A_RIDE)}; touch ${A_RIDE}; sync; find /proc/[0-9]*/fd -lname '*/holoseat-trial' 2>/dev/null || true`,
    );
    t.match(deadlines, /^\/proc\/\d+\/fd\/3$/m, "the initramfs's deadline lives on under systemd");
    cuts.take('on trial');
    await statusOf(machine, ({ phase }) => phase !== 'trial');
  });
  t.fits(await sending.done, { code: 0, stdout: /writing the system: \d+%.*installed and healthy/s }, 'it is kept');
  t.fits(await standing(machine), NEW);
  await t.resolves(pedalTo(machine, -40, KEY.a), 'and pedals with the stored key');
  await noFailedUnit(t, machine);
  cuts.take('kept');
}

/** Gives each cut the system that U-Boot starts after it. */
async function askUBoot(t, machine, cuts) {
  for (const cut of cuts.taken) {
    await cuts.goBackTo(cut);
    const { fit, ...boot } = await machine.bootLoader();
    cut.starts = fit && `${fit.includes(`Holoseat ${NEW.system}`) ? 'new' : 'old'}${isTrial(boot) ? ' on trial' : ''}`;
  }
  const seen = cuts.taken.map(({ step, starts }) => `${step}: ${starts}`);
  t.strictSame(
    seen.filter((line, index) => line !== seen[index - 1]),
    [
      ...['writing: old', 'verifying: old', 'waiting: old', 'arming: old', 'arming: new on trial'],
      ...['armed: new on trial', 'booting: old', 'on trial: old', 'swapping: old', 'swapping: new', 'kept: new'],
    ],
    `after each of ${seen.length} power cuts, U-Boot starts a whole system`,
  );
}

export async function system(t) {
  const machine = await unitInUse(t, 'system');
  const cuts = new Cuts(machine);
  await goodUpdate(t, machine, cuts);
  await askUBoot(t, machine, cuts);
  async function bootAfter(cut) {
    await cuts.goBackTo(cut);
    await machine.powerOn();
    return standing(machine);
  }

  const lastOld = cuts.taken.findLast(({ starts }) => starts === 'old');
  t.fits(await bootAfter(lastOld), { ...OLD, last: { outcome: 'failed' } }, 'cut just before the swap: the old system');
  await t.resolves(machine.run(`test -e ${A_RIDE}`), 'with its settings, and the history of the trial');

  const firstNew = cuts.taken.find(({ starts }) => starts === 'new');
  t.fits(await bootAfter(firstNew), { ...NEW, last: { outcome: 'installed' } }, 'cut just after it: the new system');
  t.match(
    await machine.run('cat /etc/holoseat/release.pub'),
    /PUBLIC KEY/,
    "with the unit's key, which its root lacks",
  );

  machine.restartsItself = true;
  const restarted = once(machine, 'boot');
  t.fits(await machine.api('POST /api/update/rollback', {}), { body: { release: { version: FLASHED } } });
  await restarted;
  const back = { ...OLD, forward: NEW.forward, last: { outcome: 'rolled_back' } };
  t.fits(await standing(machine), back, 'a rollback brings the former system, and leaves the settings');
  await machine.stop();
}

async function failedTrial(t, machine, bundle, reason, endedBy = 'restart') {
  const boots = machine.boots.length;
  let trialConsole;
  const onReset = () => isTrial(machine.boots.at(-1)) && (trialConsole = machine.console());
  machine.on('reset', onReset);
  const result = await push(machine, bundle).done;
  machine.off('reset', onReset);
  t.fits(result, { code: 1, stderr: reason }, result.stderr.trim());
  const since = machine.boots.slice(boots).map((boot) => [boot.cause, isTrial(boot)]);
  t.strictSame(since.flat(), ['restart', true, endedBy, false], 'it was started once, and nobody had to step in');
  t.fits(await standing(machine), OLD, 'the old system runs, with its settings');
  return trialConsole;
}

export async function badSystems(t) {
  const machine = await unitInUse(t, 'bad-systems');
  machine.restartsItself = true;
  await refusals(t, machine);

  const RUIN = 'for file in /var/lib/holoseat/*; do echo ruined >$file; done; /busybox sync';
  const panics = smallSystem('900.0.2', `${RUIN}; exit 1`);
  t.match(await failedTrial(t, machine, panics, /crashed, hung or lost power/), /Kernel panic/, 'that one panicked');

  // Nothing feeds the watchdog, as when the kernel has stopped.
  await failedTrial(t, machine, smallSystem('900.0.7', 'exec /busybox sleep 9999'), /crashed, hung/, 'watchdog');

  // The deadline follows from these. The unit's options were put aside before, so they last for this boot only.
  await machine.run(`echo '{ "restS": 1, "trialS": 40, "steadyS": 0 }' >/run/test-holoseat/update.json`);
  const hangs = smallSystem('900.0.3', `${RUIN}; exec /busybox watchdog -F -T 16 -t 2 /dev/watchdog`);
  t.match(
    await failedTrial(t, machine, hangs, /crashed, hung/),
    /sysrq: Resetting/,
    'that one hung, and fed the watchdog',
  );

  const broken = wholeSystem('900.0.4', { 'dist/bin/holoseat.js': CRASHING_GATEWAY });
  const sending = push(machine, broken);
  await whilePushing(
    sending,
    statusOf(machine, ({ progress }) => progress?.bytes > 0),
  );
  await machine.powerCut();
  sending.stop();
  await machine.powerOn();
  t.fits(await standing(machine), OLD, 'a power cut in mid-write leaves the old system');
  t.match(await machine.run('cat /sys/class/ubi/ubi0_[13]/upd_marker'), /1/, 'and a spare half written');

  await failedTrial(t, machine, broken, /rolled back to the system .*: it crashed;/);
  const unjudged = wholeSystem('900.0.6', { 'dist/bin/update.js': 'process.exit(1);' });
  const shutDown = await failedTrial(t, machine, unjudged, /crashed, hung/);
  t.notMatch(shutDown, /sysrq|panic/, "that one's updater failed, and systemd restarted the board");
  await t.resolves(pedalTo(machine, 40, KEY.d), 'and it pedals');
  await noFailedUnit(t, machine);
  await machine.stop();
}

/** The feed has a service and a sandbox of its own. What follows the restart is as for any other system. */
export async function systemFeed(t) {
  const machine = await startMachine({ consoleLog: `${OUTPUT}/console-feed.log` });
  t.teardown(() => machine.stop());
  await machine.healthy();
  const bundle = readFileSync(smallSystem('900.0.5', 'exit'));
  const upload = machine.start(`mkdir /run/feed; head -c ${bundle.length} >/run/feed/holoseat.bundle`);
  upload.write(bundle);
  await once(upload, 'data');
  upload.destroy();

  machine.restartsItself = 'off';
  const reset = once(machine, 'reset', { signal: AbortSignal.timeout(FEED_LIMIT_MS) });
  await machine.run(`
    busybox httpd -p 127.0.0.1:8000 -h /run/feed
    echo '{ "feed": "http://127.0.0.1:8000/holoseat.bundle", "feedRestS": 1 }' >/run/test-holoseat/update.json`);
  await machine.run('systemctl start --no-block holoseat-update-feed');
  const [cause] = await reset;
  t.equal(cause, 'restart', "the feed's service restarts the board");
  const { fit, ...boot } = await machine.bootLoader();
  t.ok(isTrial(boot) && fit, 'and U-Boot starts the system that it brought, on trial');
  await machine.stop();
}

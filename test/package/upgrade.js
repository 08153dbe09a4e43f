// Units in the field keep the first release's updater, launcher and firmware for good. This builds that release from
// the repository's history, with the checkout's packages, and tries them with the checkout's gateway.
import { execFileSync } from 'node:child_process';
import { createPrivateKey } from 'node:crypto';
import { copyFileSync, existsSync, symlinkSync } from 'node:fs';
import { Board, inProject, start } from '../appliance/update/support/board.js';
import { systemOf } from '../appliance/update/support/image-board.js';
import { startFeather } from '../rig/feather.js';
import { KEY } from '../rig/pc.js';
import { tempFolder } from '../support/folder.js';
import { http, startGateway } from '../support/gateway.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

const FIRST_RELEASE = 'bf1101c';
const run = (program, ...args) => execFileSync(program, args, { cwd: inProject(''), stdio: 'pipe' });

function checkOutFirstRelease() {
  const folder = tempFolder();
  try {
    run('git', 'archive', '--output', `${folder}/source.tar`, FIRST_RELEASE);
  } catch (cause) {
    throw new Error(`commit ${FIRST_RELEASE} is not here; in a shallow clone, run "git fetch --unshallow"`, { cause });
  }
  run('tar', '-xf', `${folder}/source.tar`, '-C', folder);
  symlinkSync(inProject('node_modules'), `${folder}/node_modules`);
  // esbuild takes its sources from the folder it is started in.
  execFileSync(process.execPath, ['scripts/build.js'], { cwd: folder });
  return folder;
}

const firstRelease = checkOutFirstRelease();

t.test("the first release's firmware pedals, and is named as too old for the Xbox mode", async (t) => {
  run('make', '--jobs=2', '-C', `${firstRelease}/coprocessor`, 'build/holoseat.elf');
  const feather = await startFeather({ elf: `${firstRelease}/coprocessor/build/holoseat.elf` });
  t.teardown(feather.stop);
  const gateway = await startGateway(t, ['--simulate', '--feather', feather.path]);
  async function ride(cadence, ...keys) {
    await gateway.api('PUT', '/api/simulator', { cadence });
    await until(() => String(feather.pc.keys) === String(keys), `the keys [${keys}]`);
  }

  await t.resolves(ride(60, KEY.w));
  await t.resolves(ride(0));
  t.strictSame((await gateway.get('/api/health')).problems, []);
  await gateway.api('POST', '/api/usb', { joypad: 'xbox' });
  await t.resolves(ride(-60, KEY.s), 'it takes frames that ask for the Xbox mode');
  t.match((await gateway.get('/api/health')).problems.join(), /Xbox mode needs firmware .* the Feather has 1\.0\.0/);
});

t.test('the first release installs a bundle of this one, which opens all that it stored', async (t) => {
  const board = Board.make(t, { trialS: 300 });
  const { factory } = board.layout;
  const [keys, bundle] = ['keys', 'a.bundle'].map(board.path);
  board.remove('usr/lib/holoseat');
  run(process.execPath, `${firstRelease}/dist/bin/release.js`, 'stage', '--out', factory);
  run('scripts/release', 'keygen', keys);
  run('scripts/release', 'build', '--key', `${keys}/release.key`, '--out', bundle);
  copyFileSync(`${keys}/release.pub`, board.layout.publicKey);

  const url = `http://${board.address.host}:${board.address.port}`;
  async function api(method, path, body) {
    const answer = await http(url + path, method, body);
    if (answer.status !== 200) throw new Error(`${method} ${path}: ${JSON.stringify(answer.body)}`);
    return answer.body;
  }
  const untilUp = () => until(() => api('GET', '/api/health').catch(() => false), 'a healthy gateway');
  async function pair(name) {
    const asking = api('POST', '/api/pair', { name });
    await until(async () => (await api('GET', '/api/simulator')).led === 'blink');
    await api('POST', '/api/simulator/button', { hold: true });
    return asking;
  }
  const statusWith = async ({ token }) =>
    (
      await http(`${url}/api/pairings`, 'GET', undefined, {
        origin: 'http://game.example',
        authorization: `Bearer ${token}`,
      })
    ).status;
  const install = () => start(`${factory}/scripts/update`, ['install', bundle]);

  board.launcher = `${factory}/scripts/launch`;
  board.launchArgs = ['--simulate', '--data-dir', board.layout.data];
  board.powerOn();
  await untilUp();
  await api('POST', '/api/profiles/v%C3%A9lo');
  await api('POST', '/api/defaults', { enabled: true, stepsize: 3, forward: 'i', reverse: 'k' });
  await api('POST', '/api/sensor', { invertDirection: true, pulsesPerTurn: 12 });
  const [phone, thief] = [await pair('phone'), await pair('thief')];
  await api('PUT', '/api/simulator', { cadence: 0 });
  const paths = ['/api/profiles/v%C3%A9lo', '/api/defaults', '/api/sensor'];
  const settings = () => Promise.all(paths.map((path) => api('GET', path)));
  const stored = await settings();
  // The virtual rider starts with each gateway, and an update waits for the ride to end.
  async function rest() {
    await api('PUT', '/api/simulator', { cadence: 0 });
    await until(async () => (await api('GET', '/api/main/cadence')).cadence === 0);
    await api('DELETE', '/api/ride');
  }
  const running = () => board.read('run/holoseat/running')?.split(' ')[0];

  const system = board.write(
    'system.bundle',
    systemOf('9.0.0', { key: createPrivateKey(board.read('keys/release.key')) }),
  );
  const releases = board.releases();
  const refusal = await start(`${factory}/scripts/update`, ['install', system]).done;
  t.fits(refusal, { status: 1, stderr: /^update: the manifest has no valid payload/ }, 'it refuses a whole system');
  t.strictSame([board.releases(), running()], [releases, 'factory']);

  board.set({ trialS: 300, steadyS: 3600 });
  await rest();
  const interrupted = install();
  t.teardown(() => void interrupted.child.kill('SIGKILL'));
  await until(() => running() && running() !== 'factory');
  await untilUp();
  await api('DELETE', `/api/pairings/${thief.id}`);
  await board.cutPower();
  interrupted.child.kill('SIGKILL');
  await interrupted.done;
  board.powerOn();
  await untilUp();
  t.equal(running(), 'factory');
  t.strictSame([await statusWith(phone), await statusWith(thief)], [200, 401], 'a token revoked on trial stays so');

  board.set({ trialS: 300 });
  await rest();
  t.fits(await install().done, { status: 0, stdout: /installed and healthy/ });
  t.ok(existsSync(`${board.layout.store}/${running()}/reads-access`), 'the new release runs');
  t.fits(await settings(), stored);
  t.strictSame([await statusWith(phone), (await api('GET', '/api/health')).problems], [200, []]);
});

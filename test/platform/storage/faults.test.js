import { execFileSync, spawn } from 'node:child_process';
import { writeFileSync, readdirSync, readFileSync, cpSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { keys, pair } from '../../support/clients.js';
import { tempFolder } from '../../support/folder.js';
import { runProgram, startSimulator } from '../../support/gateway.js';
import { seeded } from '../../support/random.js';
import { needsRoot } from '../../support/root.js';
import t from '../../support/tap.js';

t.test('killed at random moments during 200 saves, it restarts with the old data or the new, whole', async (t) => {
  const random = seeded('kills');
  const folder = tempFolder();
  let saved = 0;
  for (let kills = 0; saved < 200 || kills < 15; kills++) {
    const saver = spawn(process.execPath, [`${import.meta.dirname}/saver.js`, folder], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const killAfter = saved + random.int(1, 20);
    let start;
    for await (const line of createInterface(saver.stdout)) {
      if (start) saved = Number(line);
      else {
        start = JSON.parse(line);
        t.strictSame([start.found.length, start.length, start.problems], [1, kills ? 5000 : 1, []]);
        t.ok([saved, saved + 1].includes(start.found[0]), `generation ${start.found} after ${saved}`);
      }
      if (saved === killAfter) sleep(random.int(0, 10)).then(() => saver.kill('SIGKILL'));
    }
  }
});

t.test('what is stored is there after a restart, and what is live is not', async (t) => {
  const first = await startSimulator(t);
  await first.api('POST', '/api/profiles/mine', keys('mine', ['x']));
  await first.api('POST', '/api/defaults', {
    enabled: false,
    stepsize: 3,
    forward: 'i',
    reverse: 'k',
    profile: 'mine',
  });
  await first.api('POST', '/api/sensor', { invertDirection: true, pulsesPerTurn: 12 });
  await first.api('PUT', '/api/sensor', { pulsesPerTurn: 5 });
  const { token } = await pair(first, 'phone');
  await first.stop('SIGKILL');
  t.equal((await runProgram(['grep', '-rFe', token, first.dataDir])).code, 1, 'the token is not on the disk');

  const second = await startSimulator(t, [], { dataDir: first.dataDir });
  t.strictSame(await second.get('/api/configuration'), { configuration: keys('mine', ['x']) });
  t.fits(await second.get('/api/sensor'), { pulsesPerTurn: 12, invertDirection: true });
  t.fits(
    [await second.get('/api/main/enabled'), await second.get('/api/main/stepsize')],
    [{ enabled: false }, { stepsize: 3 }],
  );
  const headers = { origin: 'http://game.example', authorization: `Bearer ${token}` };
  t.equal((await second.api('PUT', '/api/main/enabled', { enabled: true }, headers)).status, 200);
  await second.pedal(-60);
  await second.holds('KeyX');
});

t.test('format 1 opens whole', async (t) => {
  const dataDir = tempFolder();
  cpSync(`${import.meta.dirname}/format-1`, dataDir, { recursive: true });
  const names = readdirSync(dataDir);
  const contents = () => names.map((name) => readFileSync(`${dataDir}/${name}`, 'utf8'));
  const before = contents();
  const gateway = await startSimulator(t, ['--pulses-per-turn', '18'], { dataDir });
  t.strictSame((await gateway.get('/api/health')).problems, []);
  t.strictSame(await gateway.get('/api/configuration'), { configuration: keys('defaults', ['up'], ['down']) });
  t.fits(
    await gateway.get('/api/sensor'),
    { pulsesPerTurn: 18, invertDirection: true },
    'a flag beats the calibration',
  );
  t.strictSame((await gateway.get('/api/profiles/vélo')).configuration.forward.fullCadence, 80);
  t.strictSame(await gateway.get('/api/pairings'), { pairings: [{ id: '3c469e9d6c58', name: 'phone' }] });
  t.fits(await gateway.get('/api/steering'), {
    joypad: { enabled: true },
    camera: { enabled: false, port: '/dev/ttyUSB1', baudRate: 57600, signature: 3, position: 'behind', centreX: 140 },
  });
  t.strictSame(contents(), before);
});

t.test(
  'a full or read-only disk gives an error, and pedalling goes on',
  needsRoot('to mount a small disk'),
  async (t) => {
    const dataDir = tempFolder();
    const prefix = ['unshare', '--mount', 'sh', '-c', 'mount -t tmpfs -o size=64k tmpfs "$0" && exec "$@"', dataDir];
    const gateway = await startSimulator(t, [], { dataDir, prefix });
    const inside = `/proc/${gateway.child.pid}/root${dataDir}`;
    const remount = (options) =>
      execFileSync('nsenter', ['-t', gateway.child.pid, '-m', 'mount', '-o', `remount,${options}`, dataDir]);
    const save = (key) => gateway.api('POST', '/api/profiles/mine', keys('mine', [key]));
    await save('a');
    await gateway.pedal(60);

    t.throws(() => writeFileSync(`${inside}/filler`, Buffer.alloc(100_000)), { code: 'ENOSPC' });
    t.fits(await save('b'), { status: 507, body: { error: /profiles.json could not be saved: the disk is full/ } });
    remount('ro');
    t.fits(await save('c'), { status: 507, body: { error: /read-only/ } });
    t.fits(await gateway.get('/api/health'), { ok: true, storage: { ok: false, problems: [/read-only/] } });
    t.strictSame((await gateway.get('/api/profiles/mine')).configuration, keys('mine', ['a']));
    await gateway.holds('KeyW');

    remount('rw,size=1m');
    t.equal((await save('d')).status, 200);
    t.strictSame((await gateway.get('/api/health')).problems, []);
  },
);

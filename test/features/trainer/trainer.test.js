import { connect } from 'node:net';
import { fileURLToPath } from 'node:url';
import { checkFeatures } from '#gateway/app/features.js';
import { startSimulator } from '../../support/gateway.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';
import { freePort, holdPort, request, ridingGame, uuid } from './game.js';

const crashable = fileURLToPath(new URL('../../support/crashable.cjs', import.meta.url));
const gateway = await startSimulator(t, [], { nodeArgs: ['--require', crashable] });
const put = (body, headers) => gateway.api('PUT', '/api/trainer', body, headers);
const doctor = async () => checkFeatures(await gateway.get('/api/health')).filter(([, part]) => part === 'trainer');
const { port, release } = await holdPort();

await t.test('it is off, and a bad setting or a guest leaves it so', async (t) => {
  const bad = {
    port: { enabled: true, port: 70_000 },
    'powerEstimate.exponent': { enabled: true, powerEstimate: { exponent: 0 } },
    watts: { watts: 100 },
  };
  for (const [field, body] of Object.entries(bad)) t.fits(await put(body), { status: 400, body: { field } });
  t.equal((await put({ enabled: true }, { origin: 'http://localhost:5173' })).status, 401);
  t.strictSame(await gateway.get('/api/trainer'), {
    enabled: false,
    port: 36866,
    powerEstimate: { wattsAt60Rpm: 72, exponent: 1 },
    status: { state: 'off', discoverable: false, clients: 0 },
  });
  t.strictSame(await doctor(), []);
});

await t.test('a port in use is named, and taken once it is free', async (t) => {
  const problem = new RegExp(`port ${port}: the port is in use`);
  t.fits((await gateway.api('POST', '/api/trainer', { enabled: true, port })).body.status, {
    state: 'failed',
    problem,
  });
  t.fits(await gateway.get('/api/health'), { ok: true, problems: [problem] });
  t.fits(await doctor(), [['FAIL', 'trainer', problem]]);
  await release();
  await until(async () => (await gateway.get('/api/trainer')).status.state === 'listening');
  t.fits(await doctor(), [['ok', 'trainer', /estimated power/]]);
});

await t.test('a game follows the pedals, whatever it or its neighbours send', async (t) => {
  const game = await ridingGame(t, port);
  await game.reads(0, 0);
  await gateway.api('POST', '/api/access', { mode: 'paired' });
  await gateway.api('PUT', '/api/main/enabled', { enabled: false });
  await gateway.pedal(60);
  t.ok(await game.reads(60, 72), 'with Enable off, and under paired-only access');

  for (const control of ['00', '05c800', '0801']) game.socket.write(request(4, uuid('2ad9') + control));
  const [junk, reset] = [await ridingGame(t, port), await ridingGame(t, port)];
  junk.socket.write('GET / HTTP/1.1\r\n\r\n');
  reset.socket.resetAndDestroy();
  await until(async () => junk.socket.destroyed && (await gateway.get('/api/trainer')).status.clients === 1);
  await put({ powerEstimate: { wattsAt60Rpm: 150 } });
  t.ok(await game.reads(60, 150), 'a new curve keeps the connection');
  t.equal((await gateway.get('/api/health')).network.restarts, 0);
});

await t.test('it comes back with the network thread, and knows the cadence', async (t) => {
  gateway.child.kill('SIGUSR2');
  await until(() => gateway.output.includes('restarting it'));
  const game = await until(() => ridingGame(t, port).catch(() => undefined));
  t.ok(await game.reads(60, 150));
});

await t.test('moving it or switching it off closes its port and its games', async (t) => {
  const other = await freePort();
  for (const [from, change] of [
    [port, { port: other }],
    [other, { enabled: false }],
  ]) {
    const game = await ridingGame(t, from);
    await put(change);
    await until(() => game.socket.destroyed);
    const refusal = await new Promise((resolve) => connect(from, '127.0.0.1', resolve).on('error', resolve).unref());
    t.equal(refusal?.code, 'ECONNREFUSED');
  }
});

await t.test('a restart keeps what was stored, and only that', async (t) => {
  t.equal(await gateway.stop(), 0);
  const again = await startSimulator(t, [], { dataDir: gateway.dataDir });
  t.fits(await again.get('/api/trainer'), { enabled: true, port, powerEstimate: { wattsAt60Rpm: 72 } });
  t.ok(await (await ridingGame(t, port)).reads(0, 0));
});

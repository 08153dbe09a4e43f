import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { FIRMWARE_VERSION } from '#gateway/outputs/feather/virtual.js';
import { keys, pair, socketIoClient, wsClient } from '../support/clients.js';
import { tempFolder } from '../support/folder.js';
import { startSimulator } from '../support/gateway.js';
import { hspClient } from '../support/hsp.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

const hspPath = `${tempFolder()}/hsp`;
const nodeArgs = ['--require', fileURLToPath(new URL('../support/crashable.cjs', import.meta.url))];
const gateway = await startSimulator(t, ['--hsp-port', hspPath, '--debug'], { nodeArgs });
const hsp = await hspClient(t, hspPath);
await hsp.ready();

t.test('a change through any transport appears on all the others', async (t) => {
  const listeners = {
    'Socket.io': socketIoClient(t, gateway.url),
    '/ws': wsClient(t, gateway.url),
    'the HSP port': hsp,
  };
  hsp.send('connect');
  for (const client of Object.values(listeners)) await client.greeted();
  const senders = {
    ...Object.fromEntries(
      Object.entries(listeners).map(([name, client]) => [name, (data) => client.send('set_configuration', data)]),
    ),
    REST: (data) => gateway.api('PUT', '/api/configuration', data),
    debug: (data) => gateway.api('PUT', '/api/debug/serial', { event_name: 'set_configuration', data }),
  };
  for (const [from, send] of Object.entries(senders)) {
    const data = { configuration: keys(from, ['w']) };
    await send(data);
    for (const [to, client] of Object.entries(listeners))
      t.strictSame(await client.next('configuration'), data, `${from} to ${to}`);
    t.strictSame(await gateway.get('/api/configuration'), data, `${from} to REST`);
  }

  hsp.write('S i,k,0,60,0,20\r\n');
  t.equal(await hsp.next('line'), 'OK');
  t.strictSame(await listeners['/ws'].next('enabled'), { state: 'disabled' }, 'the older protocol to /ws');
  await gateway.api('PUT', '/api/main/enabled', { enabled: true });
  hsp.write('Q\n');
  t.equal(
    await hsp.next('line'),
    `${FIRMWARE_VERSION},i(w),k(s),1(1),0/60(0),0(0)/20(10)`,
    'REST to the older protocol',
  );
  t.strictSame(hsp.all, [], 'which is sent no JSON');
  await gateway.api('PUT', '/api/configuration', { configuration: {} });
});

t.test('debugging', async (t) => {
  const monitor = wsClient(t, gateway.url);
  await monitor.greeted();
  monitor.send('subscribe', { topics: ['monitor'] });
  await monitor.settled();
  const send = async (message) => (await gateway.api('PUT', '/api/debug/serial', message)).body.replies;
  t.fits(await send({ event_name: 'connect', client_id: 7 }), Array(4).fill({ client_id: 7 }));
  const disable = { event_name: 'set_enabled', data: { enabled: false } };
  const disabled = { event_name: 'enabled', data: { state: 'disabled' } };
  t.strictSame(await send(disable), [disabled]);
  t.strictSame(await monitor.next('monitor', ({ message }) => message.data), { direction: 'in', message: disable });
  t.strictSame(await monitor.next('monitor', ({ message }) => message.data), { direction: 'out', message: disabled });
  await gateway.api('PUT', '/api/main/enabled', { enabled: true });
});

t.test('pairing', async (t) => {
  const led = (wanted) => until(async () => (await gateway.get('/api/simulator')).led === wanted);
  const leaving = new AbortController();
  const left = fetch(`${gateway.url}/api/pair`, { method: 'POST', body: '{"name":"gone"}', signal: leaving.signal });
  await led('blink');
  leaving.abort();
  await t.rejects(left);
  await led('on');
  const { id } = await pair(gateway, 'phone');
  await pair(gateway, 'laptop');
  t.equal((await gateway.get('/api/main/enabled')).state, 'enabled', 'the hold does not toggle');
  t.fits((await gateway.api('DELETE', '/api/pairings?name=laptop')).body, {
    pairings: { length: 1, 0: { id, name: 'phone' } },
  });
  t.equal((await gateway.api('DELETE', '/api/pairings/unknown')).status, 404);
  t.equal((await gateway.api('DELETE', '/api/pairings', { nmae: 'phone' })).status, 400, 'a slip does not revoke all');
  t.equal((await gateway.api('DELETE', '/api/pairings/')).status, 400, 'nor does an empty id');
  t.strictSame((await gateway.api('DELETE', '/api/pairings')).body, { pairings: [] });
});

t.test('everything is revoked only when that is what was asked', async (t) => {
  const count = async () => (await gateway.get('/api/pairings')).pairings.length;
  await pair(gateway, 'phone');
  const sockets = [wsClient(t, gateway.url), socketIoClient(t, gateway.url)];
  for (const client of sockets) await client.greeted();
  for (const client of [...sockets, hsp]) {
    for (const data of [{ id: null }, { id: '' }, { all: false }, { all: true, id: 'x' }]) {
      client.send('delete_pairings', data);
      const [name] = await client.first(([name, { type }]) => name === 'reply' || type === 'controller_error');
      t.equal(name, 'message', JSON.stringify(data));
    }
  }
  for (const path of ['/', '/?', '/?&', '//', '?id=', '?name=', '?all=false']) {
    t.fits(await gateway.api('DELETE', `/api/pairings${path}`), { body: { code: /^(invalid|not_found)$/ } }, path);
  }
  t.equal(await count(), 1);
  for (const data of [[{ all: true }], [{}], []]) {
    if ((await count()) === 0) await pair(gateway, 'phone');
    sockets[1].socket.emit('delete_pairings', ...data);
    t.strictSame((await sockets[1].next('reply')).result, { pairings: [] });
  }
});

t.test('the network thread is restarted while pedalling goes on', async (t) => {
  await gateway.api('PUT', '/api/forward', { device: 'keyboard', input: 'x' });
  await gateway.pedal(60);
  await gateway.holds('KeyX');
  const game = wsClient(t, gateway.url);
  await game.greeted();
  game.send('use_configuration', { profile: 'noop' });
  await gateway.holds();
  gateway.child.kill('SIGUSR2');
  await until(() => gateway.output.includes('crashed on purpose'));
  hsp.send('get_cadence');
  await hsp.next('cadence', ({ cadence }) => cadence > 0);
  const health = await until(() => gateway.get('/api/health').catch(() => false));
  t.fits(health, { ok: true, network: { restarts: 1 } });
  await gateway.holds('KeyX');
});

t.test('the HSP port may go and come back', async (t) => {
  hsp.send('use_configuration', { profile: 'noop' });
  await gateway.holds();
  hsp.close();
  await gateway.holds('KeyX');
  await until(() => !existsSync(hspPath));
  const again = await hspClient(t, hspPath);
  await again.ready();
  again.send('connect');
  t.ok(await again.next('configuration'));
  t.equal(await gateway.stop(), 0);
});

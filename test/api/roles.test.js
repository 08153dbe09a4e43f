import { readFileSync, writeFileSync } from 'node:fs';
import { Gate } from '#gateway/api/access/gate.js';
import { AccessSettings } from '#gateway/api/access/settings.js';
import { hashOf, visitorOf } from '#gateway/api/access/visitor.js';
import { accessOptionsOf, resolveOptions } from '#gateway/app/options.js';
import { Storage } from '#gateway/platform/storage/storage.js';
import { keys, socketIoClient, wsClient } from '../support/clients.js';
import { tempFolder } from '../support/folder.js';
import { startSimulator } from '../support/gateway.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

const settingsOf = (flags, file = {}, folder = tempFolder()) =>
  new AccessSettings(new Storage(folder), accessOptionsOf(resolveOptions(file, flags)));

function roleOf(policy, remoteAddress, origin, token) {
  const request = { socket: { remoteAddress }, headers: { host: 'localhost:8080', origin } };
  return new Gate(policy, () => []).roleOf(visitorOf(request, token));
}
const [HERE, LAN] = ['127.0.0.1', '10.0.0.2'];

t.test("the simulator's rule", async (t) => {
  const { policy } = settingsOf({ simulate: true });
  for (const origin of ['http://localhost:5173', 'http://127.0.0.1', 'https://LOCALHOST:8443', 'http://[::1]:3000']) {
    t.equal(roleOf(policy, HERE, origin), 'guest', origin);
  }
  for (const origin of ['null', 'http://localhost.example', 'http://127.0.0.1.example:80', 'http://notlocalhost']) {
    t.equal(roleOf(policy, HERE, origin), 'stranger', origin);
  }
  t.equal(roleOf(policy, HERE, 'http://localhost:8080'), 'trusted', "the simulator's own page");
  for (const flags of [{}, { simulate: true, feather: '/dev/ttyS1' }]) {
    t.equal(roleOf(settingsOf(flags).policy, HERE, 'http://localhost:5173'), 'stranger', JSON.stringify(flags));
  }
  t.strictSame(
    [HERE, LAN].map((address) => roleOf({ ...policy, mode: 'paired' }, address, 'http://localhost:5173')),
    ['guest', 'stranger'],
    'under paired, claiming an Origin lets no one in from the LAN',
  );
});

t.test('a guest token gives the same role everywhere', async (t) => {
  const roles = ['guarded', 'paired'].flatMap((mode) =>
    [HERE, LAN].flatMap((address) =>
      [undefined, 'http://game.example'].map((origin) =>
        roleOf({ mode, trustedHashes: [], guestHashes: [hashOf('g')] }, address, origin, 'g'),
      ),
    ),
  );
  t.strictSame(roles, Array(8).fill('guest'));
});

t.test('the stored mode wins over the config file, and the flag over both', async (t) => {
  const folder = tempFolder();
  const first = settingsOf({}, { access: 'paired' }, folder);
  t.equal(first.mode, 'paired');
  await first.saveMode('guarded');
  t.equal(settingsOf({}, { access: 'paired' }, folder).mode, 'guarded');
  const fixed = settingsOf({ access: 'paired' }, {}, folder);
  await t.rejects(fixed.saveMode('guarded'), { code: 'conflict', message: /--access paired/ });
  t.fits(fixed, { mode: 'paired', modeFixed: true });
});

t.test('a page of another origin, with a guest token', async (t) => {
  const dataDir = tempFolder();
  const owner = { id: 'owner', name: 'phone', tokenSha256: hashOf('owner') };
  writeFileSync(`${dataDir}/pairings.json`, JSON.stringify({ version: 1, data: [owner] }));
  const gateway = await startSimulator(t, [], { dataDir });
  const origin = 'http://game.example';
  t.fits(await gateway.api('POST', '/api/pair', { name: 'game', role: 'gest' }), { body: { field: 'role' } });
  const asked = gateway.api('POST', '/api/pair', { name: 'game', role: 'guest' }, { origin });
  await until(async () => (await gateway.get('/api/simulator')).led === 'blink');
  await gateway.api('POST', '/api/simulator/button', { hold: true });
  const { token, id, role } = (await asked).body;
  t.equal(role, 'guest');
  const stored = (name) => JSON.parse(readFileSync(`${dataDir}/${name}.json`)).data;
  t.strictSame(stored('pairings'), [owner], 'an older gateway cannot take it for a trusted one');
  t.strictSame(stored('guest-pairings'), [{ id, name: 'game', tokenSha256: hashOf(token) }]);
  t.strictSame((await gateway.get('/api/pairings')).pairings, [
    { id: 'owner', name: 'phone' },
    { id, name: 'game', role: 'guest' },
  ]);

  const asGuest = (...request) => gateway.api(...request, { origin, authorization: `Bearer ${token}` });
  const configure = (key) => asGuest('PUT', '/api/configuration', { configuration: keys('game', [key]) });
  t.fits(await configure('x'), { status: 200, headers: { 'access-control-allow-origin': '*' } });
  t.equal((await configure('Meta')).status, 403);
  t.equal((await asGuest('POST', '/api/access', { mode: 'guarded' })).status, 401);

  const watcher = wsClient(t, gateway.url);
  const games = [
    wsClient(t, gateway.url, { origin }, `?token=${token}`),
    socketIoClient(t, gateway.url, { auth: { token }, extraHeaders: { origin } }),
  ];
  for (const client of [watcher, ...games]) await client.greeted();
  watcher.send('subscribe', { topics: ['changed'] });
  await watcher.settled();
  await gateway.api('DELETE', `/api/pairings/${id}`);
  await t.resolves(watcher.next('changed', ({ what }) => what === 'pairings'));
  for (const game of games) t.match(await game.error(), /needs pairing/);
  t.equal((await configure('x')).status, 401);
  t.strictSame([stored('pairings'), stored('guest-pairings')], [[owner], []]);
});

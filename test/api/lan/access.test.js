import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import io2 from 'socket.io-client-2';
import { GatewayWatch } from '#gateway/appliance/updater/watch.js';
import { COMMANDS } from '#gateway/protocol/commands/index.js';
import { keys, pair, socketIoClient, wsClient } from '../../support/clients.js';
import { tempFolder } from '../../support/folder.js';
import { http, runProgram, startGateway } from '../../support/gateway.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';
import { addHost, enterOwnLan, OWN_ADDRESS } from './lan.js';

enterOwnLan();

// Written out here, apart from the table that the gateway enforces. Any command that is not named is for the paired.
const OPEN = ['pair', 'get_access'];
const PRIVATE_READS = [
  'get_pairings',
  'get_nearby',
  'get_update',
  'get_wifi',
  'get_rides',
  'get_past_ride',
  'get_ride_fit',
  'get_ride_csv',
];
const GUEST_CHANGES =
  /^((set|delete)_(forward|reverse)(_sprint)?|set_(enabled|stepsize|profile_name|configuration|resistance|sensor|simulator)|activate_profile|reset_ride|simulate_lean|use_configuration|connect|subscribe)$/;
const guestMay = (name) =>
  OPEN.includes(name) || GUEST_CHANGES.test(name) || (name.startsWith('get_') && !PRIVATE_READS.includes(name));

async function unitAt(address, ...args) {
  const { prefix } = await addHost(t, address);
  const unit = await startGateway(t, ['--simulate', '--debug', '--host', '0.0.0.0', ...args], { prefix, port: 8080 });
  unit.url = `http://${address}:8080`;
  /** A request from the unit's own loopback. */
  unit.local = async (method, path, body = {}, ...curlArgs) => {
    const data = method === 'GET' ? [] : ['-d', JSON.stringify(body)];
    const { stdout } = await runProgram([
      ...prefix,
      'curl',
      '-s',
      '-X',
      method,
      ...data,
      ...curlArgs,
      `127.0.0.1:8080${path}`,
    ]);
    return { body: JSON.parse(stdout) };
  };
  unit.pair = (name, headers) => pair(unit, name, { trusted: unit.local, headers });
  unit.token = (await unit.pair('kept')).token;
  const asked = unit.api('POST', '/api/pair', { name: 'game', role: 'guest' });
  await until(async () => (await unit.local('GET', '/api/simulator')).body.led === 'blink');
  await unit.local('POST', '/api/simulator/button', { hold: true });
  unit.guestToken = (await asked).body.token;
  const revoked = await unit.pair('revoked');
  await unit.local('DELETE', `/api/pairings/${revoked.id}`);
  unit.revoked = revoked.token;
  return unit;
}

const config = `${tempFolder()}/config.json`;
writeFileSync(config, '{"hostNames":["Bike.example"]}');
const [guarded, closed] = await Promise.all([
  unitAt('10.77.0.2', '--config', config),
  unitAt('10.77.0.3', '--access', 'paired'),
]);

const FOREIGN = { origin: 'http://evil.example' };
const everything = () => true;
const onlyOpen = (name) => OPEN.includes(name);
const callersOf = (unit, unpaired) => ({
  unpaired: { may: unpaired },
  paired: { token: unit.token, may: everything },
  revoked: { token: unit.revoked, may: unpaired },
  'foreign Origin': { headers: FOREIGN, may: onlyOpen },
  'foreign Origin, paired': { headers: FOREIGN, token: unit.token, may: everything },
  'foreign Origin, guest token': { headers: FOREIGN, token: unit.guestToken, may: guestMay },
  'foreign Host': { headers: { host: 'evil.example', ...FOREIGN }, token: unit.token, may: () => false },
});

// Input that every command with fields refuses, so that being let in changes little.
const INPUT = { id: 'none', nonsense: true };

// Each transport calls from an address of its own, and so has its own rate limit.
const unusedAddresses = Array.from({ length: 100 }, (_, index) => `10.77.0.${10 + index}`);
execFileSync('ip', ['-batch', '-'], { input: unusedAddresses.map((each) => `addr add ${each}/24 dev lan\n`).join('') });
const from = () => unusedAddresses.shift();

for (const [mode, unit, unpaired] of [
  ['guarded', guarded, guestMay],
  ['paired', closed, onlyOpen],
]) {
  for (const [who, { token, headers, may }] of Object.entries(callersOf(unit, unpaired))) {
    t.test(`--access ${mode}, ${who}`, async (t) => {
      const all = { ...headers, ...(token && { authorization: `Bearer ${token}` }) };

      const routes = Object.entries(COMMANDS).flatMap(([name, { routes }]) => routes.map((route) => [name, route]));
      routes.push(['get_openapi', 'GET /api/openapi.json'], ['get_access', 'GET /']);
      const admitted = [];
      const localAddress = from();
      for (const [, route] of routes) {
        const [method, path] = route.replace(/:\w+/, 'none').split(' ');
        const { status, body } = await http(unit.url + path, method, method === 'GET' ? undefined : INPUT, all, {
          localAddress,
        });
        if (status === 429 && !route.includes('defaults')) t.fail(`${route} was rate-limited`);
        if (status !== 401 && status !== 403) admitted.push(route);
        else if (!/pair/.test(body.error)) t.fail(`${route} does not say how to pair: ${body.error}`);
      }
      t.strictSame(
        admitted,
        routes.filter(([name]) => may(name)).map(([, route]) => route),
        'REST',
      );

      const viaSocket = { transports: ['websocket'], extraHeaders: headers };
      const clients = {
        '/ws': () => wsClient(t, unit.url, { headers: all, localAddress: from() }),
        'Socket.io 4': () => socketIoClient(t, unit.url, { ...viaSocket, auth: { token }, localAddress: from() }),
        'Socket.io 2': () => socketIoClient(t, unit.url, { ...viaSocket, query: { token }, localAddress: from() }, io2),
      };
      async function tryTransport([transport, connect]) {
        const client = connect();
        if (!may('connect')) {
          t.match(await client.next('refused'), /pair|40[013]|websocket error/, transport);
          t.strictSame(
            client.all.filter(([name]) => name !== 'refused'),
            [],
            'and hears nothing',
          );
          return;
        }
        await client.greeted();
        const names = Object.keys(COMMANDS).filter((name) => name !== 'connect');
        const refused = [];
        for (const name of names) {
          client.send(name, INPUT);
          const [, data] = await client.first(([event, data]) => event === 'reply' || data.type === 'controller_error');
          if (/needs pairing/.test(data.message)) refused.push(name);
        }
        t.strictSame(
          refused,
          names.filter((name) => !may(name)),
          transport,
        );
      }
      await Promise.all(Object.entries(clients).map(tryTransport));
    });
  }
}

t.test('a forbidden key is refused whichever way it arrives, and nothing changes', async (t) => {
  const { api } = guarded;
  await guarded.local('PUT', '/api/configuration', { configuration: {} });
  await guarded.local('POST', '/api/profiles/owner', keys('owner', ['Meta', 'r']));
  const before = await guarded.get('/api/configuration');
  const ways = [
    ['PUT', '/api/configuration', { configuration: keys('x', ['w'], ['WIN']) }],
    ['PUT', '/api/forward', { device: 'keyboard', input: 'Return' }],
    ['PUT', '/api/reverse/sprint', { device: 'Keyboard', input: ['s', 'controlleft'] }],
    ['PUT', '/api/reverse', { device: 'mouse', input: 'left' }],
    ['POST', '/api/profiles/owner/activate'],
  ];
  for (const way of ways)
    t.fits(await api(...way), { status: 403, body: { error: /needs pairing.*\/api\/pair/ } }, way[1]);
  for (const client of [wsClient(t, guarded.url), socketIoClient(t, guarded.url)]) {
    await client.greeted();
    client.send('set_configuration', JSON.stringify({ configuration: keys('x', ['cmd']) }));
    t.match(await client.error(), /^configuration.forward.responses\[0\].actions\[0\] "cmd" needs pairing/);
    client.send('subscribe', { topics: ['monitor'] });
    t.match(await client.error(), /needs pairing/);
  }
  t.strictSame(await guarded.get('/api/configuration'), before);
  t.equal((await api('POST', '/api/profiles/walk-and-sprint/activate')).status, 200);
  t.equal((await api(...ways[0], { authorization: `Bearer ${guarded.token}` })).status, 200);
});

t.test('revoking acts on open connections', async (t) => {
  const [demoted, dropped] = await Promise.all(
    [guarded, closed].map(async (unit) => {
      const { token, id } = await unit.pair('brief', FOREIGN);
      const client = wsClient(t, unit.url, {}, `?token=${token}`);
      await client.greeted();
      await unit.local('DELETE', `/api/pairings/${id}`);
      return client;
    }),
  );
  demoted.send('get_pairings');
  t.match(await demoted.error(), /needs pairing/);
  t.match(await dropped.error(), /needs pairing/);
  await dropped.closed();
});

t.test('switching to paired-only acts at once, unless the flag decides', async (t) => {
  const guests = [wsClient(t, guarded.url), socketIoClient(t, guarded.url)];
  const game = wsClient(t, guarded.url, {}, `?token=${guarded.guestToken}`);
  for (const client of [...guests, game]) await client.greeted();
  t.strictSame((await guarded.local('POST', '/api/access', { mode: 'paired' })).body, {
    role: 'trusted',
    mode: 'paired',
    modeFixed: false,
  });
  for (const guest of guests) t.match(await guest.error(), /needs pairing/);
  await guests[0].closed();
  t.equal((await guarded.get('/api/access')).role, 'stranger');
  await t.resolves(game.settled(), 'a guest token stays good');
  await guarded.local('POST', '/api/access', { mode: 'guarded' });
  t.equal((await guarded.get('/api/access')).role, 'guest');

  t.fits((await closed.local('POST', '/api/access', { mode: 'guarded' })).body, { code: 'conflict' });
  t.strictSame(await closed.get('/api/access'), { role: 'stranger', mode: 'paired', modeFixed: true });
});

t.test('even on loopback, a rebound name or a foreign page is refused', async (t) => {
  const ask = async (path, ...headers) =>
    (await closed.local('GET', path, {}, ...headers.flatMap((line) => ['-H', line]))).body;
  t.fits(await ask('/api/main/cadence', 'Host: evil.example', 'Origin: http://evil.example'), { code: 'forbidden' });
  t.fits(await ask('/socket.io/?EIO=3&transport=polling', 'Host: evil.example'), { message: /Host "evil.example"/ });
  t.fits(await ask('/socket.io/?EIO=3&transport=polling&j=0'), { message: /JSONP/ });
  t.fits(await ask('/api/main/cadence', 'Origin: http://evil.example'), { code: 'unpaired' });
  t.fits(await ask('/api/access', 'Origin: http://127.0.0.1:8080'), { role: 'trusted' });
  t.equal(
    (await guarded.api('GET', '/api/health', undefined, { host: 'bike.example:8080' })).status,
    200,
    'a configured name is served',
  );
});

t.test('a foreign page can send its token', async (t) => {
  const asking = {
    ...FOREIGN,
    'access-control-request-method': 'PUT',
    'access-control-request-headers': 'authorization',
  };
  t.fits(await closed.api('OPTIONS', '/api/main/enabled', undefined, asking), {
    status: 204,
    headers: {
      'access-control-allow-origin': '*',
      'access-control-allow-methods': /PUT/,
      'access-control-allow-headers': /authorization/,
    },
  });
});

t.test('the unpaired are rate-limited, and the paired are not', async (t) => {
  const burst = (headers) =>
    Promise.all(Array.from({ length: 200 }, () => guarded.api('PUT', '/api/main/stepsize', { stepsize: 2 }, headers)));
  t.fits(
    (await burst()).find(({ status }) => status !== 200),
    { status: 429, headers: { 'retry-after': '1' } },
  );
  t.ok((await burst({ authorization: `Bearer ${guarded.token}` })).every(({ status }) => status === 200));
});

t.test('the updater is trusted by a gateway that listens on its LAN address alone', async (t) => {
  const unit = await startGateway(t, ['--simulate', '--host', OWN_ADDRESS, '--access', 'paired'], { port: 8090 });
  t.equal((await unit.api('GET', '/api/health')).status, 401);
  t.ok(await new GatewayWatch(undefined, { gateway: { host: OWN_ADDRESS, port: 8090 } }).health());
});

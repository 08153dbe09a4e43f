// Units change address between network namespaces, while clients stay in the test's own.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, discover } from 'holoseat/client';
import { addHost, enterOwnLan, OWN_ADDRESS } from '../api/lan/lan.js';
import { http, runProgram, startGateway } from '../support/gateway.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

enterOwnLan();
t.setTimeout(240_000);

const [FIRST, SECOND, THIRD] = ['10.77.0.2', '10.77.0.3', '10.77.0.4'];
const urlAt = (address) => `http://${address}:8080`;
const SPY = new URL('token-spy.cjs', import.meta.url).pathname;

async function startUnit(address, options) {
  const host = await addHost(t, address);
  const unit = await startGateway(t, ['--simulate', '--host', '0.0.0.0'], {
    prefix: host.prefix,
    port: 8080,
    ...options,
  });
  /** Asks from the unit's own loopback, which is trusted. */
  unit.local = async (method, path, body) => {
    const curl = ['curl', '-s', '-X', method, ...(body ? ['-d', JSON.stringify(body)] : []), urlAt('127.0.0.1') + path];
    return JSON.parse((await runProgram([...host.prefix, ...curl])).stdout);
  };
  unit.moveTo = async (next) => {
    host.ip('addr flush dev eth0 scope global');
    if (next) host.ip(`addr add ${next}/24 dev eth0`);
    await runProgram(['ip', 'neigh', 'flush', 'dev', 'lan']);
  };
  return unit;
}

const [mine, other] = await Promise.all([startUnit(FIRST), startUnit(THIRD, { nodeArgs: ['--require', SPY] })]);
await mine.local('PUT', '/api/simulator', { cadence: 60 });
await other.local('PUT', '/api/simulator', { cadence: -60 });
const { id } = await until(async () => (await discover({ timeoutMs: 600 })).find((unit) => unit.address === FIRST));

const seat = await connect(urlAt(FIRST));
t.teardown(() => seat.close());
const paired = seat.pair('game');
await until(async () => (await mine.local('GET', '/api/simulator')).led === 'blink');
await mine.local('POST', '/api/simulator/button', { hold: true });
const token = await paired;
const cadences = [];
seat.on('cadence', ({ cadence }) => cadences.push(cadence));

t.test('another unit that takes the address gets no token and no command', async (t) => {
  await mine.moveTo(undefined);
  await other.moveTo(FIRST);
  // The client takes an answer as good for a second, and needs several to notice the silence.
  await sleep(1000);
  const [early] = await Promise.allSettled([seat.setEnabled(false), until(() => !seat.connected)]);
  t.fits(early, { status: 'rejected', reason: { code: 'unavailable' } });
  await t.rejects(seat.call('get_pairings'), { code: 'unavailable', message: /another Holoseat/ });
  t.equal(seat.connected, false);
  t.equal((await other.local('GET', '/api/main/enabled')).enabled, true);
});

t.test('the client finds its own unit at the new address', async (t) => {
  await mine.moveTo(SECOND);
  await until(() => seat.connected && seat.cadence > 0);
  t.strictSame([seat.url, seat.id], [urlAt(SECOND), id]);
  t.equal((await seat.call('get_access')).role, 'trusted');
  t.equal(Math.min(...cadences), 0, "the other unit's rider was never heard");
});

t.test('a game that kept the id finds the unit from its old address, or from none', async (t) => {
  for (const address of [urlAt(FIRST), undefined]) {
    const again = await connect(address, { token, id });
    again.close();
    t.equal(again.url, urlAt(SECOND));
  }
});

t.test('nor does a server that gives no id get the token', async (t) => {
  const heard = [];
  const server = createServer((request, response) => response.end(String(heard.push(request.url, request.headers))));
  t.teardown(() => server.close().closeAllConnections());
  await once(server.listen(8081, OWN_ADDRESS), 'listening');
  const again = await connect(`${OWN_ADDRESS}:8081`, { token, id });
  again.close();
  t.equal(again.url, urlAt(SECOND));
  t.strictSame([heard[0], JSON.stringify(heard).includes(token)], ['/api/access', false]);
});

t.test('the other unit saw no token but one sent to show that it would', async (t) => {
  await http(`${urlAt(FIRST)}/api/access`, 'GET', undefined, { authorization: 'Bearer control' });
  await until(() => other.output.includes('token: Bearer control'));
  t.strictSame(other.output.match(/token: .*/g), ['token: Bearer control']);
});

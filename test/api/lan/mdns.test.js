import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { connect } from 'holoseat/client';
import { holoseat, http, runProgram, startGateway } from '../../support/gateway.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';
import { addHost, enterOwnLan, OWN_ADDRESS } from './lan.js';

enterOwnLan();

function daemon(program, ...args) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'ignore'] });
  t.teardown(() => child.kill('SIGKILL'));
  return child;
}

/** What a fresh query by avahi-browse resolves. */
async function browse() {
  const { stdout } = await runProgram(['avahi-browse', '--resolve', '--terminate', '--parsable', '_holoseat._tcp']);
  return stdout
    .split('\n')
    .filter((line) => line.startsWith('='))
    .map((line) => line.split(';'))
    .map(([, , , , , , host, address, port, txt]) => ({
      host,
      address,
      port: Number(port),
      txt: Object.fromEntries([...txt.matchAll(/"(\w+)=([^"]*)"/g)].map(([, key, value]) => [key, value])),
    }));
}
const found = (test) => until(async () => ((units) => test(units) && units)(await browse()), String(test));

async function startAvahi() {
  mkdirSync('/run/dbus');
  daemon('dbus-daemon', '--system', '--nofork', '--nopidfile');
  await until(() => existsSync('/run/dbus/system_bus_socket'));
  writeFileSync('/run/avahi.conf', '[server]\nuse-ipv6=no\nallow-interfaces=lan\n[publish]\ndisable-publishing=yes\n');
  daemon('avahi-daemon', '--file=/run/avahi.conf', '--no-drop-root', '--no-chroot', '--no-rlimits');
  await until(async () => (await runProgram(['avahi-browse', '--cache', '--all'])).code === 0);
}

const serve = (host, options) =>
  startGateway(t, ['--simulate', '--host', '0.0.0.0'], { prefix: host.prefix, port: 8080, ...options });
const hosts = [await addHost(t, '10.77.0.2'), await addHost(t, '10.77.0.3'), await addHost(t)];
let units;
let names;

t.test('a gateway on loopback sends no multicast', async (t) => {
  const listener = createSocket({ type: 'udp4', reuseAddr: true }).bind(5353);
  t.teardown(() => listener.close());
  await once(listener, 'listening');
  listener.addMembership('224.0.0.251', OWN_ADDRESS);
  const senders = new Set();
  listener.on('message', (_, { address }) => senders.add(address));
  const quiet = await startGateway(t, ['--simulate'], { prefix: (await addHost(t, '10.77.0.9')).prefix });

  units = await Promise.all(hosts.slice(0, 2).map((host) => serve(host)));
  const numberIn = (file) => existsSync(file) && JSON.parse(readFileSync(file)).data.number;
  const numbers = () => units.map(({ dataDir }) => numberIn(`${dataDir}/identity.json`));
  await until(() => numbers().sort().join() === '1,2', 'both units to take a name');
  t.strictSame([...senders].sort(), ['10.77.0.2', '10.77.0.3'], quiet.url);
});

t.test('two units started together are found by a query, under distinct valid names', async (t) => {
  await startAvahi();
  const both = await found((all) => all.length === 2);
  t.strictSame(both.map(({ host }) => host).sort(), ['holoseat-2.local', 'holoseat.local']);
  t.not(both[0].txt.id, both[1].txt.id);
  const txt = {
    txtvers: '1',
    name: /^Holoseat/,
    version: /^\d+\.\d+\.\d+$/,
    api: '/api',
    socketio: '/socket.io',
    ws: '/ws',
    access: 'guarded',
  };
  t.fits(both, [
    { port: 8080, txt },
    { port: 8080, txt },
  ]);
  for (const { host, address } of both)
    t.equal((await http(`http://${address}:8080/api/health`, 'GET', undefined, { host })).status, 200, host);
  names = both
    .map(({ address, host, txt }) => ({ address, host, id: txt.id }))
    .sort((a, b) => a.address.localeCompare(b.address));
});

t.test('holoseat discover, and the client, find them', async (t) => {
  const listed = await until(async () =>
    ((all) => all.length === 2 && all)(JSON.parse((await holoseat('discover', '--json')).stdout)),
  );
  t.fits(
    listed.sort((a, b) => a.address.localeCompare(b.address)),
    names,
  );
  const seat = await connect();
  t.teardown(() => seat.close());
  t.ok(await until(() => seat.cadence > 0), 'cadence, with no address given');
});

t.test('they say goodbye, and the second keeps its name even when it comes back alone', async (t) => {
  const events = [];
  createInterface(daemon('avahi-browse', '--parsable', '_holoseat._tcp').stdout).on('line', (line) =>
    events.push(line[0]),
  );
  await until(() => events.length === 2);
  t.strictSame(await Promise.all(units.map((unit) => unit.stop())), [0, 0]);
  await until(() => events.join('') === '++--', 'the goodbyes');

  const second = names.findIndex(({ host }) => host === 'holoseat-2.local');
  const again = await serve(hosts[second], { dataDir: units[second].dataDir });
  t.fits(await found((all) => all.length === 1), [{ host: 'holoseat-2.local', txt: { id: names[second].id } }]);
  t.equal(JSON.parse(readFileSync(`${again.dataDir}/identity.json`)).data.number, 2);
});

t.test('an address that comes late, goes and changes', async (t) => {
  const host = hosts[2];
  const unit = await serve(host);
  await until(() => unit.output.includes('held: w'), 'pedalling with no address');
  const at = (address) => until(async () => (await browse()).some((each) => each.address === address), address, 20_000);
  host.ip('addr add 10.77.0.4/24 dev eth0');
  t.ok(await at('10.77.0.4'));
  host.ip('addr del 10.77.0.4/24 dev eth0');
  await holoseat('discover');
  host.ip('addr add 10.77.0.5/24 dev eth0');
  t.ok(await at('10.77.0.5'));
  t.fits(
    (await http('http://10.77.0.5:8080/api/health', 'GET')).body,
    { ok: true, network: { restarts: 0 } },
    unit.output,
  );

  await runProgram([...host.prefix, 'curl', '-d', '{"mode":"paired"}', '127.0.0.1:8080/api/access']);
  t.ok(await found((all) => all.some(({ txt }) => txt.access === 'paired')), 'the record follows the access mode');
});

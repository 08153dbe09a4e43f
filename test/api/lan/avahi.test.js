// The gateway beside its own machine's Avahi, when both answer to holoseat.local.
import { execFileSync, spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { decode } from 'dns-packet';
import { tempFolder } from '../../support/folder.js';
import { startGateway } from '../../support/gateway.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';
import { addHost, enterOwnLan, OWN_ADDRESS } from './lan.js';

enterOwnLan();

const heard = [];
const listener = createSocket({ type: 'udp4', reuseAddr: true }).bind(5353).unref();
await once(listener, 'listening');
listener.addMembership('224.0.0.251', OWN_ADDRESS);
listener.on('message', (bytes, { address }) => heard.push({ from: address, ...decode(bytes) }));
const hasService = (records) => records.some(({ type }) => type === 'SRV');

/** A machine with a second network and several IPv6 addresses. It hears this test, but no other machine. */
async function machine(t, number, hostName) {
  const address = `10.77.0.${number}`;
  const host = await addHost(t, address);
  const [pid] = /\d+/.exec(host.prefix[1]);
  execFileSync('bridge', ['link', 'set', 'dev', `v${pid}`, 'isolated', 'on']);
  host.ip(`addr add fe80::${number}/64 dev eth0 nodad`);
  host.ip(`addr add 2001:db8::${number}/64 dev eth0 nodad`);
  host.ip('link add vpn up type veth peer name far');
  host.ip('link set far up');
  host.ip(`addr add 100.64.0.${number}/24 dev vpn`);
  const named = `echo ${hostName} >/proc/sys/kernel/hostname && exec "$@"`;
  const prefix = [...host.prefix, 'unshare', '--uts', 'sh', '-c', named, 'sh'];
  const sent = (type) => heard.filter((packet) => packet.from === address && packet.type === type);

  return {
    address,
    pid,
    ip: host.ip,
    probes: () => sent('query').filter(({ authorities }) => hasService(authorities)),
    announcements: () => sent('response').filter(({ answers }) => hasService(answers)),
    async startAvahi(settings = '') {
      const file = `${tempFolder()}/avahi.conf`;
      writeFileSync(file, `[server]\nenable-dbus=no\n${settings}\n`);
      const ownRun = 'mount -t tmpfs tmpfs /run && exec avahi-daemon --file="$0" "$@"';
      const flags = ['--debug', '--no-drop-root', '--no-chroot', '--no-rlimits'];
      const child = spawn(prefix[0], [...prefix.slice(1), 'unshare', '--mount', 'sh', '-c', ownRun, file, ...flags]);
      t.teardown(() => child.kill('SIGKILL'));
      let log = '';
      child.stderr.on('data', (text) => (log += text));
      await until(() => log.includes('startup complete'), 'Avahi to take a name');
      return () => ({
        names: [...log.matchAll(/Host name is (\S+)\. /g)].map(([, name]) => name),
        conflicts: log.match(/.*conflict.*/g) ?? [],
      });
    },
    /** Gives the number in the unit's name, once it has announced itself for the last time. */
    async startUnit(listenOn) {
      const { dataDir } = await startGateway(t, ['--simulate', '--host', listenOn], { prefix });
      await until(() => existsSync(`${dataDir}/identity.json`) && this.announcements().length >= 3, 'the unit');
      return () => JSON.parse(readFileSync(`${dataDir}/identity.json`)).data.number;
    },
  };
}

const undisturbed = { names: ['holoseat.local'], conflicts: [] };
const addressesIn = (records) => records.filter(({ type }) => /^A+$/.test(type)).map(({ data }) => data);
const isReverseName = ({ name }) => name.endsWith('.in-addr.arpa');
t.jobs = 4;

t.test('Avahi starts first', async (t) => {
  const host = await machine(t, 2, 'holoseat');
  const avahi = await host.startAvahi('deny-interfaces=vpn');
  const number = await host.startUnit('0.0.0.0');
  t.strictSame([number(), avahi()], [1, undisturbed]);
  // Were Avahi probing at that moment, an address that it does not have could win the tie-break against it.
  const probedFor = host.probes().flatMap(({ authorities }) => addressesIn(authorities));
  t.notOk(probedFor.includes('100.64.0.2'), "no probe has another network's address");
});

t.test('the unit starts first, on IPv6 too, with a deprecated address that Avahi leaves out', async (t) => {
  const host = await machine(t, 3, 'holoseat');
  host.ip('addr add fd77::3/64 dev eth0 nodad preferred_lft 0');
  const number = await host.startUnit('::');
  const probes = host.probes().length;
  const avahi = await host.startAvahi();
  await until(
    () => heard.filter(({ from, answers }) => from === host.address && answers.some(isReverseName)).length >= 2,
    "Avahi's second announcement",
  );
  t.strictSame([number(), avahi(), host.probes().length], [1, undisturbed, probes]);
});

t.test("the name comes from Avahi's settings", async (t) => {
  const host = await machine(t, 4, 'shed');
  const avahi = await host.startAvahi('host-name=holoseat');
  const number = await host.startUnit('::');
  t.strictSame([number(), avahi()], [1, undisturbed]);
  t.strictSame(addressesIn(host.announcements()[0].answers), ['10.77.0.4', '2001:db8::4']);
});

t.test("another machine's Avahi still keeps the name from the unit", async (t) => {
  const [other, host] = [await machine(t, 5, 'holoseat'), await machine(t, 6, 'shed')];
  // A link of their own, since the bridge keeps them apart.
  other.ip(`link add pair up type veth peer name pair netns ${host.pid}`);
  other.ip('addr add 10.79.0.5/24 dev pair');
  host.ip('addr add 10.79.0.6/24 dev pair');
  host.ip('link set pair up');
  const avahi = await other.startAvahi();
  const number = await host.startUnit('0.0.0.0');
  t.strictSame([number(), avahi()], [2, undisturbed]);
});

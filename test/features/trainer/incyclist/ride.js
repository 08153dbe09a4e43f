// The trainer on a LAN of network namespaces, with incyclist-devices as the game and Avahi beside the unit.
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Socket } from 'node:net';
import { addHost, enterOwnLan, OWN_ADDRESS } from '../../../api/lan/lan.js';
import { tempFolder } from '../../../support/folder.js';
import { holoseat, runProgram, startGateway } from '../../../support/gateway.js';
import t from '../../../support/tap.js';
import { until } from '../../../support/until.js';

enterOwnLan();

const require = createRequire(new URL('../../../../build/incyclist/', import.meta.url));
const { Bonjour } = require('bonjour-service');
const { AdapterFactory, InterfaceFactory } = require('incyclist-devices');

const TYPE = 'wahoo-fitness-tnp';
// bonjour-service sends by the routing table.
await runProgram(['ip', 'route', 'add', '224.0.0.0/4', 'dev', 'lan', 'src', OWN_ADDRESS]);
const bonjour = new Bonjour();
// incyclist-devices leaves timers running.
t.teardown(() => setTimeout(() => process.exit(), 1000).unref());

async function startUnit({ prefix }, dataDir) {
  const unit = await startGateway(t, ['--simulate', '--host', '0.0.0.0'], { prefix, port: 8080, dataDir });
  // From the unit's own loopback, which is trusted.
  unit.send = (method, path, body) =>
    runProgram([...prefix, 'curl', '-fX', method, '-d', JSON.stringify(body), `127.0.0.1:8080/api/${path}`]);
  return unit;
}

async function startAvahi({ prefix }) {
  const file = `${tempFolder()}/avahi.conf`;
  writeFileSync(file, '[server]\nenable-dbus=no\nhost-name=holoseat\n');
  const flags = [`--file=${file}`, '--debug', '--no-drop-root', '--no-chroot', '--no-rlimits'];
  const child = spawn(prefix[0], [...prefix.slice(1), 'avahi-daemon', ...flags]);
  t.teardown(() => child.kill('SIGKILL'));
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  await until(() => log.includes('startup complete'), 'Avahi to take a name');
  return () => log;
}

const host = await addHost(t, '10.77.0.2');
const avahiLog = await startAvahi(host);
let unit = await startUnit(host);
const [trainers, units] = [TYPE, 'holoseat'].map((type) => bonjour.find({ type }));
let unitGoodbyes = 0;
units.on('down', () => unitGoodbyes++);
const listed = (test) => until(() => test(trainers.services) && trainers.services, String(test));
let txt;

await t.test('nothing is offered until it is switched on', async (t) => {
  await until(() => units.services.length === 1, 'the unit');
  t.strictSame(trainers.services, []);
  await unit.send('POST', 'trainer', { enabled: true, powerEstimate: { wattsAt60Rpm: 100, exponent: 2 } });
  [{ txt }] = await listed((all) => all.length === 1);
  t.fits(trainers.services, [{ name: 'Holoseat', host: 'holoseat-trainer.local', port: 36866 }]);
  t.fits(txt, {
    'serial-number': /^[1-9]\d{8}$/,
    'mac-address': /^02(-\w\w){5}$/,
    'ble-service-uuids': '0x1826,0x1818,0x1816',
  });
});

await t.test('incyclist-devices finds it, and follows the pedals to 0', async (t) => {
  const find = (query, onFound) =>
    query &&
    bonjour.find(query, ({ name, addresses, port, txt }) => {
      const serviceUUIDs = txt['ble-service-uuids'].split(',');
      onFound({ name, address: addresses[0], port, serialNo: txt['serial-number'], serviceUUIDs });
    });
  const wifi = InterfaceFactory.create('wifi');
  wifi.setBinding({ net: { createSocket: () => new Socket() }, mdns: { connect() {}, disconnect() {}, find } });
  let settings, latest;
  wifi.once('device', (found) => (settings = found));
  await wifi.connect();
  t.fits(await until(() => settings), { name: 'Holoseat', address: '10.77.0.2', protocol: 'fm' });

  const bike = AdapterFactory.create(settings);
  bike.on('data', (_, data) => (latest = data));
  t.equal(await bike.start(), true);
  for (const [cadence, power] of [
    [60, 100],
    [90, 225],
    [0, 0],
  ]) {
    await unit.send('PUT', 'simulator', { cadence });
    await bike.sendUpdate({ slope: 5 });
    t.ok(await until(() => latest?.cadence === cadence && latest.power === power), `${cadence} rpm, ${power} W`);
  }
  await bike.stop();
});

await t.test('the offer follows the port and the switch, and holoseat.local is left alone', async (t) => {
  await unit.send('PUT', 'trainer', { port: 4000 });
  await listed((all) => all[0]?.port === 4000);
  await unit.send('PUT', 'trainer', { enabled: false });
  await listed((all) => all.length === 0);
  t.equal(unitGoodbyes, 0);
  for (const enabled of [true, false, true]) await unit.send('PUT', 'trainer', { enabled });
  t.ok(await listed((all) => all.length === 1), 'even when switched during its probe');
  t.fits(JSON.parse((await holoseat('discover', '--json')).stdout), [{ host: 'holoseat.local' }]);
});

await t.test('it is the same trainer after a restart, and a second unit is another', async (t) => {
  await unit.stop();
  await listed((all) => all.length === 0);
  unit = await startUnit(host, unit.dataDir);
  await listed((all) => all.length === 1);
  await (await startUnit(await addHost(t, '10.77.0.3'))).send('PUT', 'trainer', { enabled: true });
  const [first, second] = await listed((all) => all.length === 2);
  t.fits(
    [first, second],
    [
      { name: 'Holoseat', txt },
      { name: 'Holoseat 2', host: 'holoseat-2-trainer.local' },
    ],
  );
  t.not(second.txt['serial-number'], txt['serial-number']);
  t.strictSame(avahiLog().match(/Host name is \S+|.*conflict.*/g), ['Host name is holoseat.local.']);
});

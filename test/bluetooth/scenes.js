// The built gateway and its Bluetooth program, between btvirt and the shipped firmware. Each scene follows the last.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { startFeather } from '../rig/feather.js';
import { holoseat, startGateway } from '../support/gateway.js';
import { seeded } from '../support/random.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';
import * as rides from './rides.js';

const { choose, failsWith, holdsW, letsGo, linkIs } = rides;

const [room, feather] = await Promise.all([rides.startRoom(t), startFeather()]);
t.teardown(() => feather.stop());
const { dongle, sensor, bike } = room;
const gateway = await startGateway(t, ['--feather', feather.path], { env: { HOLOSEAT_BLUETOOTH_H4: dongle.path } });
const { pid } = gateway.child;
const programs = () => readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
const unit = {
  pc: feather.pc,
  api: (route, body) => gateway.api(...route.split(' '), body),
  wait: (what, probe) => until(probe, what),
  signalProgram: (signal) => process.kill(Number(programs()[0]), signal),
};
const scene = (name, play) => t.test(name, { timeout: 0 }, play);

await scene('with no radio', async (t) => {
  t.strictSame(programs(), [], 'nothing runs until a sensor is chosen');
  await choose(unit, sensor);
  await t.resolves(failsWith(unit, /no Bluetooth radio/), 'health says so');
  const { stdout } = await holoseat('doctor', '--port', new URL(gateway.url).port);
  t.match(stdout, /FAIL +sensor .*no Bluetooth radio/, 'and so does the doctor');
  await dongle.plugIn();
  await t.resolves(linkIs(unit, 'waiting'), 'one that is plugged in later is found');
});

await scene('a search', async (t) => {
  // The chosen sensor would stop advertising as soon as it was connected.
  await choose(unit, { address: 'C0:00:00:00:00:00' });
  await rides.search(t, unit, room);
});

await scene('a service that is advertised in its long form', async (t) => {
  const uuid = Buffer.from('0000182600001000800000805f9b34fb', 'hex').reverse();
  const advertising = setInterval(() => dongle.overhear('C3:00:00:00:00:00', [17, 0x07, ...uuid]), 100);
  const { devices } = (await unit.api('GET /api/sensor/nearby')).body;
  clearInterval(advertising);
  t.ok(
    devices.some(({ device }) => device === 'C3:00:00:00:00:00'),
    'is listed',
  );
});

await scene('odd advertisements', async (t) => {
  const before = programs();
  const random = seeded('advertisements');
  const odd = ['', '00', 'ff09', '010a', '0116', '020316', '0717010203040506', '0509fffe00e2', '03031618010a'];
  // Small bytes make likely lengths and types.
  const noise = () => random.bytes(random.int(0, 31)).map((byte) => (random.chance(0.5) ? byte % 12 : byte));
  const packets = [...odd.map((hex) => Buffer.from(hex, 'hex')), ...Array.from({ length: 1000 }, noise)];

  const searching = unit.api('GET /api/sensor/nearby');
  let isOver = false;
  void searching.finally(() => (isOver = true));
  while (!isOver) {
    dongle.overhear('C1:00:00:00:00:00', Buffer.from('030316180409e280ae', 'hex'));
    packets.splice(0, 100).forEach((data) => dongle.overhear(`C2:${random.bytes(5).toString('hex')}`, data));
    await sleep(100);
  }
  const { devices } = (await searching).body;
  t.equal(packets.length, 0, 'a thousand are sent');
  t.ok(
    devices.some(({ device }) => device === 'C1:00:00:00:00:00'),
    'a device among them is listed',
  );
  t.ok(
    devices.some(({ device }) => device === bike.address),
    'and so is the bike',
  );
  t.strictSame(programs(), before, 'by the same process');
});

await scene('a ride', (t) => rides.ride(t, unit, room));

await scene('a search beside the ride, and packets that are cut short', async (t) => {
  const [before, { connections }, reports] = [programs(), sensor, feather.pc.reports.length];
  for (const hex of ['', '1b', '1b03', '1d', '01', '0b00']) dongle.receive(Buffer.from(hex, 'hex'));
  const { devices } = (await unit.api('GET /api/sensor/nearby')).body;
  t.ok(
    devices.some(({ device }) => device === bike.address),
    'the search finds the bike',
  );
  t.strictSame([programs(), sensor.connections], [before, connections], 'the process and the connection last');
  t.notOk(
    feather.pc.reports.slice(reports).some(({ keys }) => keys?.length === 0),
    'and W stays down',
  );
});

await scene('the program fails', (t) => rides.crashAndHang(t, unit, room));

await scene('the radio is unplugged in a ride', async (t) => {
  dongle.unplug();
  await t.resolves(letsGo(unit), 'that lets go');
  await t.resolves(failsWith(unit, /Bluetooth radio/), 'and health says why');
  await dongle.plugIn();
  await t.resolves(holdsW(unit), 'plugged in again, it carries on');
});

await scene('the sensor falls asleep as it is dialled', async (t) => {
  sensor.sleep();
  await linkIs(unit, 'waiting');
  const { attempts } = dongle;
  const advertise = () => dongle.overhear(sensor.address, Buffer.from('03031618', 'hex'));
  await until(() => advertise() ?? dongle.attempts > attempts, 'an attempt');
  await until(async () => /did not take/.test((await rides.sensorOf(unit)).wireless.cause), 'it to fail');
  sensor.wake();
  await t.resolves(holdsW(unit), 'the next attempt succeeds');
});

await scene('resistance', (t) => rides.resistance(t, unit, room));

await scene('in the end', async (t) => {
  rides.onlyTheChosen(t, room, [sensor, bike]);
  t.equal(dongle.mostCommands, 1, 'the controller got one command at a time');

  // This machine has no pins, so the other choice is a trainer that hangs up.
  const trainer = createServer((socket) => socket.destroy())
    .listen(0, '127.0.0.1')
    .unref();
  await once(trainer, 'listening');
  await unit.api('PUT /api/sensor', { kind: 'trainer', device: `127.0.0.1:${trainer.address().port}` });
  await t.resolves(
    until(() => programs().length === 0 && !bike.connection),
    'unused, the program ends',
  );

  await choose(unit, sensor);
  await linkIs(unit, 'connected');
  await gateway.stop('SIGKILL');
  await t.resolves(
    until(() => !sensor.connection),
    'a gateway that is killed frees its sensor',
  );
});

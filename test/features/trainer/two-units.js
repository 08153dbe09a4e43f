// One Holoseat's trainer drives another's keys, between network namespaces.
import { addHost, enterOwnLan } from '../../api/lan/lan.js';
import { runProgram, startGateway, startSimulator } from '../../support/gateway.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';

enterOwnLan();

async function startBike(host) {
  const bike = await startGateway(t, ['--simulate', '--host', '0.0.0.0'], { prefix: host.prefix, port: 8080 });
  // From the unit's own loopback, which is trusted.
  const put = (path, body) =>
    runProgram([...host.prefix, 'curl', '-fX', 'PUT', '-d', JSON.stringify(body), `127.0.0.1:8080/api/${path}`]);
  await put('simulator', { cadence: 80 });
  await put('trainer', { enabled: true });
  return Object.assign(bike, { pedal: (cadence) => put('simulator', { cadence }) });
}

async function startUnit(options) {
  const unit = await startSimulator(t, ['--host', '0.0.0.0'], { port: 8080, ...options });
  unit.wireless = async () => (await unit.get('/api/health')).sensor.wireless;
  return unit;
}

const host = await addHost(t, '10.77.0.2');
const bike = await startBike(host);
let unit = await startUnit();
await unit.api('POST', '/api/trainer', { enabled: true });
let choice;

t.test("a search finds the other's trainer, and not the unit's own", async (t) => {
  const search = async () =>
    (await unit.get('/api/sensor/nearby')).devices.filter(({ device }) => device !== 'simulator');
  await until(async () => (await search()).length > 0, 'the trainer');
  // By now the unit's own has had the time to be advertised.
  const found = await search();
  t.fits(found, [{ kind: 'trainer', device: /^Holoseat( 2)?#\d{9}$/, name: /^Holoseat( 2)?$/ }]);
  choice = { kind: 'trainer', device: found[0].device };
  t.fits(await unit.api('PUT', '/api/sensor', { kind: 'trainer', device: '10.77.0.1' }), { status: 400 });
});

t.test('its pedals hold W, and let go', async (t) => {
  await unit.api('POST', '/api/sensor', choice);
  await unit.holds('KeyW');
  await until(async () => (await unit.get('/api/main/cadence')).cadence === 80);
  t.strictSame(await unit.get('/api/bike'), { watts: 96, hasResistance: false });
  t.fits(await unit.api('PUT', '/api/resistance', { resistance: 5 }), { status: 501 });
  await bike.pedal(0);
  await unit.holds();
  await bike.pedal(80);
  await unit.holds('KeyW');
});

t.test('it falls silent, another takes its address, and it comes back under a new one', async (t) => {
  host.ip('addr flush dev eth0');
  await unit.holds();
  await until(async () => (await unit.wireless()).state === 'waiting');
  t.fits(await unit.get('/api/health'), { ok: true, problems: [] });

  const stranger = await startBike(await addHost(t, '10.77.0.2'));
  const isListed = async () =>
    (await unit.get('/api/sensor/nearby')).devices.some(({ device }) => device.includes('#'));
  await until(isListed, 'the stranger');
  await isListed();
  t.equal((await unit.wireless()).state, 'waiting', 'the stranger is left alone');
  await stranger.stop();

  host.ip('addr add 10.77.0.3/24 dev eth0');
  await unit.holds('KeyW');
});

t.test('the choice outlasts a restart', async (t) => {
  await bike.pedal(0);
  await unit.stop();
  unit = await startUnit({ dataDir: unit.dataDir });
  await bike.pedal(80);
  await unit.holds('KeyW');
  t.fits(await unit.get('/api/sensor'), choice);
});

t.test('a typed address, and a typed .local name', async (t) => {
  const hostName = `${choice.device.replace(/#.*/, '').replace(' ', '-')}-trainer.local`;
  for (const device of ['10.77.0.3', hostName]) {
    t.fits(await unit.api('PUT', '/api/sensor', { device }), { status: 200 });
    await until(async () => (await unit.wireless()).reports > 1, device);
    await unit.holds('KeyW');
  }
});

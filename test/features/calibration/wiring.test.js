// The kind and pins, changed through the API: on a stand-in for the kernel's pins, and in the simulator.
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { simulatedHardware } from '#gateway/app/hardware.js';
import { resolveOptions } from '#gateway/app/options.js';
import { chooseSensor } from '#gateway/app/sensor.js';
import { Bus } from '#gateway/controller/bus.js';
import { Controller } from '#gateway/controller/controller.js';
import { LiveSettings } from '#gateway/controller/settings.js';
import { calibration } from '#gateway/features/calibration/feature.js';
import { Profiles } from '#gateway/features/profiles/profiles.js';
import { Storage } from '#gateway/platform/storage/storage.js';
import { codeOf } from '#gateway/protocol/keys.js';
import { startGpio } from '../../rig/gpio.js';
import { tempFolder } from '../../support/folder.js';
import { HOLOSEAT, runProgram, startGateway } from '../../support/gateway.js';
import { needsRoot } from '../../support/root.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';
import { virtualTime } from '../../support/virtual-time.js';

const [PB2, PB5, PE0, PG13] = [34, 37, 128, 205];
const FRESH = { pulsesPerTurn: 18, invertDirection: false, kind: 'tle4966', speedPin: 'PG13', directionPin: 'PE0' };

t.test('on pins', needsRoot('to mount a stand-in for /sys/class/gpio'), async (t) => {
  const gpio = await startGpio();
  t.teardown(() => gpio.stop());
  const start = (args, more) => startGateway(t, ['--feather', 'none', ...args], { prefix: gpio.prefix, ...more });
  let gateway = await start([]);
  const { dataDir } = gateway;
  const exported = () => readdirSync(gpio.folder).filter((name) => /^gpio\d/.test(name));
  const cadence = async () => (await gateway.get('/api/main/cadence')).cadence;
  t.strictSame(await gateway.get('/api/sensor'), FRESH);

  await gpio.setBusy(PB5, true);
  for (const [change, field, error] of [
    [{ speedPin: 'PB5', pulsesPerTurn: 2 }, 'speedPin', /^speed pin PB5: it is busy.*former setting stays/],
    [{ directionPin: 'PB5' }, 'directionPin', /^direction pin PB5: it is busy/],
    [{ speedPin: 'PE4' }, 'speedPin', /^speed pin PE4: it cannot raise interrupts/],
    [{ speedPin: 'other:3' }, 'speedPin', /no GPIO chip "other"/],
    [{ speedPin: 195 }, 'speedPin', /cannot be 195: the console needs it/],
    [{ directionPin: 'PD3' }, 'directionPin', /cannot be PD3: the UART/],
    [{ directionPin: '205' }, 'directionPin', /a pin of their own/],
    [{ speedPin: 'none' }, 'speedPin', /must be like PG13/],
    [{ kind: 'tle4966', directionPin: 'None' }, 'directionPin', /cannot be none for a TLE4966/],
    [{ kind: 'bluetooth', device: 'a' }, 'device', /an address like/],
    [{ device: 'a' }, 'device', /kind must be/],
    [{ kind: 'hall' }, 'kind', /must be "tle4966" or "reed"/],
  ])
    t.fits(await gateway.api('POST', '/api/sensor', change), { status: 400, body: { field, error } }, String(error));
  t.strictSame(await gateway.get('/api/sensor'), FRESH);
  t.strictSame(exported().sort(), [`gpio${PE0}`, `gpio${PG13}`]);
  t.notOk(
    readdirSync(dataDir).some((name) => /sensor|wiring/.test(name)),
    'nothing was stored',
  );

  await gpio.pedal(60);
  await until(async () => (await cadence()) > 0, 'the former pins to work');
  const reed = { ...FRESH, kind: 'reed', speedPin: 'PB2', pulsesPerTurn: 5.317 };
  const saved = await gateway.api('POST', '/api/sensor', { kind: 'reed', speedPin: 'PB2', pulsesPerTurn: 5.317 });
  t.strictSame([saved.body, await cadence(), exported()], [reed, 0, [`gpio${PB2}`]]);
  await gpio.pedal(0);
  let level = 0;
  await until(
    async () => (await gpio.set(PB2, (level ^= 1)), (await gateway.get('/api/health')).sensor.counters.edges),
  );
  t.match(await gateway.get('/api/sensor/trace'), /^time,speed,direction\n(.*,[01],\n)+$/);

  const both = [{ directionPin: 'PE1' }, { speedPin: 'PG13' }].map((change) =>
    gateway.api('PUT', '/api/sensor', change),
  );
  t.fits(await Promise.all(both), [{ status: 200 }, { status: 200 }]);
  t.fits(await gateway.get('/api/sensor'), { kind: 'tle4966', speedPin: 'PG13', directionPin: 'PE1' });
  await gateway.stop();
  t.strictSame(exported(), []);

  const doctor = [HOLOSEAT, 'doctor', '--feather', 'none', '--data-dir', dataDir, '--port', new URL(gateway.url).port];
  t.match((await runProgram([...gpio.prefix, process.execPath, ...doctor])).stdout, /open, for a reed sensor/);

  gateway = await start(['--speed-pin', 'PB6'], { dataDir });
  t.strictSame(await gateway.get('/api/sensor'), { ...reed, speedPin: 'PB6' });
  t.strictSame(await gateway.get('/api/sensor/flags'), { speedPin: 'PB6' });
  await gateway.api('POST', '/api/sensor', { pulsesPerTurn: 1 });
  t.strictSame(JSON.parse(readFileSync(`${dataDir}/wiring.json`)).data, { kind: 'reed', speedPin: 'PB2' });
  await gateway.api('POST', '/api/sensor', { kind: 'tle4966' });
  t.strictSame(
    JSON.parse(readFileSync(`${dataDir}/wiring.json`)).data,
    { kind: 'tle4966', speedPin: 'PB2' },
    'a pin that nobody chose stays with the config file',
  );
  await gateway.stop();
});

/** The pedal path and this feature alone, in virtual time, on the simulator's rider or on `sensorOn`. */
async function virtualUnit(t, { folder = tempFolder(), sensorOn } = {}) {
  const time = virtualTime(t);
  const realNow = performance.now;
  // It creeps, since a rider that stands exactly on an edge would wait for 0 ms for ever.
  let readings = 0;
  performance.now = () => time.nowMs + readings++ * 1e-6;
  t.teardown(() => (performance.now = realNow));

  const [bus, storage, options] = [new Bus(), new Storage(folder), resolveOptions({}, { simulate: true })];
  const settings = new LiveSettings(Profiles.open(storage).startingSettings);
  const hardware = await simulatedHardware(options, bus, settings);
  const parts = chooseSensor(options, { ...hardware, sensorOn }, (kind) => storage.open(kind).value);
  const unit = { ...parts, bus, rider: hardware.simulator.rider, pass: (ms) => time.pass(ms, 25) };
  const set = ({ keys }) => (unit.keys = keys.map(codeOf));
  const output = { start() {}, stop() {}, status: () => ({ state: 'connected' }), set };
  const controller = new Controller({ source: parts.source, settings, output, bus });
  await controller.start();
  const { handlers } = calibration.start({ ...parts, options, bus, storage, settings, controller });
  const caller = (role) => (name, data) => handlers[name](data, { role });
  return Object.assign(unit, { controller, guest: caller('guest'), owner: caller('trusted') });
}

t.test('in the simulator', async (t) => {
  const folder = tempFolder();
  mkdirSync(`${folder}/wiring.json`);
  const unit = await virtualUnit(t, { folder });
  const doing = () => [unit.keys, unit.controller.motion.cadenceRpm];
  const edited = { ...unit.guest('get_sensor'), pulsesPerTurn: 6 };
  t.strictSame(
    await unit.guest('set_sensor', edited),
    { ...FRESH, pulsesPerTurn: 6 },
    'a guest sends back what it read',
  );
  for (const change of [{ kind: 'reed' }, { speedPin: 'PB2' }, { directionPin: 'none' }])
    await t.rejects(unit.guest('set_sensor', change), { code: 'forbidden' });
  await t.rejects(unit.owner('set_sensor', { speedPin: 'PC4' }), /NAND/);
  await t.rejects(unit.owner('save_sensor', { kind: 'reed' }), /nothing was saved/);
  t.strictSame([unit.guest('get_sensor'), unit.pulses.status().kind], [edited, 'tle4966']);

  unit.rider.pedalAt(-60);
  await unit.pass(1000);
  t.strictSame(unit.keys, ['KeyS']);
  await unit.owner('set_sensor', { kind: 'reed', pulsesPerTurn: 5.317 });
  t.strictSame(doing(), [[], 0], 'no key is left down');
  await unit.pass(5000);
  t.strictSame(doing(), [['KeyW'], 60], 'a switch reads forward');

  const { total } = unit.guest('get_readings', {});
  await unit.pass(10_000);
  const { readings } = unit.guest('get_readings', { after: total });
  t.ok([53, 54].includes(readings.filter(({ speed }) => speed === 0).length));

  await unit.owner('set_sensor', FRESH);
  await unit.pass(1000);
  t.strictSame(doing(), [['KeyS'], -60]);
  await unit.controller.stop();
  unit.rider.stop();
});

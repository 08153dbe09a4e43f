// The character device's driver, with the real koffi and epoll, against a stand-in for the kernel's side.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import koffi from 'koffi';
import { ChardevSensor } from '#gateway/sources/gpio/chardev.js';
import { PulseSource } from '#gateway/sources/pulses.js';
import { made } from '../../rig/build.js';
import { tempFolder } from '../../support/folder.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';

const [PG13, PE0] = [205, 128];
const { EACCES, EBUSY, ENODEV, ENXIO } = constants.errno;
const STEP_MS = 60_000 / 60 / 36;

const library = await made('test/rig', 'build/gpio-chardev.so');
const kernel = koffi.load(library);
const isRequested = kernel.func('bool is_requested(int)');
const setFaults = kernel.func('void set_faults(int, int, int, int)');
const driveNs = kernel.func('bool drive(int, bool, uint64_t)');
const originMs = Math.min(...[1, 2, 3].map(() => -performance.now() + Number(process.hrtime.bigint()) / 1e6));
const faults = (line, { request = 0, edges = 0, read = 0 } = {}) => setFaults(line, request, edges, read);
/** Without a time, there is no interrupt. */
const drive = (line, level, ms) => driveNs(line, Boolean(level), ms ? Math.round((originMs + ms) * 1e6) : 0);

const CHIPS = { 'dev/gpiochip0': '3 axp20x-gpio', 'dev/gpiochip1': '224 1c20800.pinctrl' };
const SYSFS = {
  'sys/export': '',
  'sys/unexport': '',
  'sys/gpiochip512/label': '1c20800.pinctrl\n',
  'sys/gpiochip512/base': '512\n',
  'sys/gpiochip512/ngpio': '224\n',
};

function board(t, pins = { speed: 'PG13', direction: 'PE0' }, files = CHIPS) {
  const root = tempFolder();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  for (const line of [PG13, PE0]) faults(line);
  drive(PG13, 0);
  drive(PE0, 1);
  const sensor = new ChardevSensor(pins, { devices: `${root}/dev`, sysfs: `${root}/sys`, library, retryMs: 5 });
  t.teardown(() => sensor.stop());
  const [samples, statuses] = [[], []];
  const start = () =>
    sensor.start({
      onSample: (sample) => samples.push(sample),
      onBacklog: (backlog) => samples.push(...backlog),
      onStatus: () => statuses.push(sensor.status()),
    });
  const levels = () => samples.map(({ speed, direction }) => `${speed}${direction}`).join(' ');
  return { root, sensor, samples, statuses, start, levels };
}

/** `count` edges at 60 rpm from `ms` on, starting with a rise. Gives the time of the last. */
function pedal(ms, count) {
  for (let edge = 0; edge < count; edge++) drive(PG13, 1 - (edge % 2), ms + edge * STEP_MS);
  return ms + (count - 1) * STEP_MS;
}

/** A collection that is asked for does not show the crash in epoll's destructor, so this one is caused. */
async function collectGarbage() {
  await nextTurn();
  return Array.from({ length: 2e6 }, (_, index) => ({ index })).length;
}

t.test("edges come by themselves, with the kernel's times", async (t) => {
  const { sensor, samples, start, levels } = board(t);
  await start();
  const ms = performance.now();
  drive(PG13, 1, ms + 1000);
  drive(PG13, 0, ms + 1012.5);
  await until(() => samples.length === 3);
  t.equal(levels(), '01 11 01');
  t.ok(Math.abs(samples[1].ms - ms - 1000) < 0.5, "on the engine's clock");
  t.equal((samples[2].ms - samples[1].ms).toFixed(3), '12.500');
  t.strictSame(sensor.status(), { state: 'ok', droppedEdges: 0 });
  sensor.stop();
  t.strictSame([PG13, PE0].filter(isRequested), [], 'a stop frees the lines at once');
  await t.resolves(collectGarbage(), 'and leaves nothing that crashes the process when it is collected');
});

t.test('each edge has the direction of its own time', async (t) => {
  const { sensor, start, levels } = board(t);
  await start();
  let ms = performance.now();
  const play = (...steps) => (steps.forEach(([line, level]) => drive(line, level, ++ms)), sensor.flush());
  play([PG13, 1], [PE0, 0], [PG13, 0], [PG13, 1], [PE0, 1], [PG13, 0], [PE0, 0]);
  t.equal(levels(), '01 11 00 10 01');
  play([PG13, 1], [PE0, 1]);
  t.equal(levels(), '01 11 00 10 01 10', 'also when it changed before the last reading');
  drive(PE0, 0);
  play([PG13, 0]);
  t.equal(levels(), '01 11 00 10 01 10 00', 'a change that raised no interrupt is seen all the same');
});

t.test('the direction pin needs no interrupt, and a reed switch no direction pin', async (t) => {
  for (const [pins, wanted] of [
    [undefined, '01 10'],
    [{ speed: '1c20800.pinctrl:205' }, '01 11'],
  ]) {
    const { sensor, start, levels } = board(t, pins);
    faults(PE0, { edges: ENXIO });
    await start();
    drive(PE0, 0);
    drive(PG13, 1, performance.now());
    sensor.flush();
    t.equal(levels(), wanted);
    sensor.stop();
  }
});

t.test('an overflow is counted, and the newest edges are kept', async (t) => {
  const { sensor, samples, statuses, start } = board(t);
  await start();
  const lastMs = pedal(performance.now(), 1030);
  sensor.flush();
  t.equal(samples.length, 1 + 1024);
  t.ok(Math.abs(samples.at(-1).ms - lastMs) < 0.5);
  t.strictSame(statuses.at(-1), { state: 'ok', droppedEdges: 6 });
});

t.test('after a stall', async (t) => {
  const { sensor } = board(t);
  const source = new PulseSource(sensor, { pulsesPerTurn: 18, invertDirection: false });
  const signalled = [];
  await source.start({ onSignal: () => signalled.push(source.motion.cadenceRpm), onStatus() {} });
  let nowMs = performance.now();
  t.capture(performance, 'now', () => nowMs);
  /** As when the controller's timer runs before epoll has been heard. */
  const stall = (edges, restMs) => {
    signalled.length = 0;
    nowMs = pedal(nowMs + STEP_MS - 1, edges) + restMs;
    source.advance(nowMs);
  };

  stall(36, 1);
  stall(36, 1);
  t.strictSame([signalled, source.motion.cadenceRpm], [[60], 60], 'waiting edges come before an overdue release');
  stall(2, 3000);
  stall(36, 3000);
  t.strictSame([signalled, source.motion.direction], [[0], 0], 'a movement that is over is never signalled');
  t.fits(source.status().counters, { edges: 110, missed: 0, rejected: 0 }, 'yet it is counted');
});

t.test('pins that cannot work are named as by onoff', async (t) => {
  async function problemOf(pins, fault, files = { ...CHIPS, ...SYSFS }) {
    const { sensor, start } = board(t, pins, files);
    faults(PG13, fault);
    await start();
    t.strictSame([PG13, PE0].filter(isRequested), []);
    sensor.stop();
    return sensor.status().problem;
  }
  const reed = { speed: 'PG13' };
  t.match(await problemOf(reed, { edges: ENXIO }), /^speed pin PG13: it cannot raise interrupts/);
  t.match(await problemOf(reed, { request: EACCES }), /^speed pin PG13: permission is denied/);
  t.match(await problemOf({ speed: 'PE0', direction: 'PG13' }, { request: EBUSY }), /^direction pin PG13: it is busy/);
  t.match(await problemOf({ ...reed, direction: '717' }), /^direction pin 717: it is also the speed pin/);
  t.match(await problemOf({ speed: '205' }), /^speed pin 205: there is no such pin/);
  t.match(await problemOf({ speed: 'PH0' }), /^speed pin PH0: 1c20800.pinctrl has only 224 lines/);
  t.match(await problemOf({ speed: '717' }, {}, CHIPS), /has no pin numbers; use chip-label:offset$/);
  const twins = { ...CHIPS, ...SYSFS, 'dev/gpiochip2': CHIPS['dev/gpiochip1'] };
  t.match(await problemOf({ speed: '717' }, {}, twins), /several chips are labelled "1c20800.pinctrl"/);
  t.match(await problemOf(reed, {}, { 'dev/null': '' }), /^speed pin PG13: there is no \/dev\/gpiochip.*--simulate/);
});

t.test('a pin that sysfs still holds is unexported', async (t) => {
  const { root, start } = board(t, undefined, { ...CHIPS, ...SYSFS, 'sys/gpio717/value': '0' });
  await start();
  t.equal(readFileSync(`${root}/sys/unexport`, 'utf8'), '717');
});

t.test('a pin that fails during a ride is tried again', async (t) => {
  const { sensor, statuses, start, levels } = board(t);
  await start();
  faults(PE0, { read: ENODEV });
  drive(PG13, 1, performance.now());
  await until(() => statuses.length === 2);
  t.strictSame(statuses[1], { state: 'failed', problem: 'direction pin PE0: the kernel answered ENODEV' });
  faults(PE0);
  await until(() => sensor.status().state === 'ok');
  t.equal(levels(), '01', 'its level on return is no edge');
  drive(PG13, 0, performance.now());
  await until(() => levels() === '01 01');
});

t.test('a stop while it loads leaves the lines alone', async (t) => {
  const { sensor, start } = board(t);
  const started = start();
  sensor.stop();
  await started;
  t.strictSame([PG13, PE0].filter(isRequested), []);
});

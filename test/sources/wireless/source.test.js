// The wireless source in virtual time, on a transport that each test scripts.
import { TransportError } from '#gateway/core/cycling/transport.js';
import { cleanName } from '#gateway/platform/names.js';
import { WirelessSource } from '#gateway/sources/wireless/source.js';
import { seeded } from '../../support/random.js';
import t from '../../support/tap.js';
import { virtualTime } from '../../support/virtual-time.js';
import { hex, RIDING } from '../direct-connect/mock-trainer.js';

const [CSC, FEATURES, BIKE_DATA, RANGE, CONTROL, STATUS] = [0x2a5b, 0x2acc, 0x2ad2, 0x2ad6, 0x2ad9, 0x2ada];
const SMART_BIKE = { [BIKE_DATA]: 'n', [FEATURES]: 'r', [RANGE]: 'r', [CONTROL]: 'wn', [STATUS]: 'n' };
const crank = (turns) => Buffer.from([2, turns, 0, 0, (turns * 4) & 0xff]).toString('hex');

/** `offers` gives each characteristic's abilities, and `answer` the result code for a request in hex. */
async function ride(t, script = {}) {
  const time = virtualTime(t);
  const realNow = performance.now;
  performance.now = () => time.nowMs;
  const bike = {
    name: 'Bike',
    offers: SMART_BIKE,
    answer: () => 1,
    attempts: 0,
    open: 0,
    signals: 0,
    written: [],
    ...script,
    values: { [FEATURES]: '02400000 04000000', [RANGE]: '0a00 f000 0a00', ...script.values },
    pass: (ms) => time.pass(ms, 50),
  };
  async function connect(device, listener) {
    bike.attempts++;
    if (bike.fault) throw new TransportError(bike.fault, 'the cause');
    await bike.connecting;
    bike.open++;
    bike.notify = (uuid, value) => listener.onValue(uuid, hex(value));
    bike.drop = () => listener.onClose(new TransportError('lost', 'it went'));
    return {
      name: bike.name,
      characteristics: Object.entries(bike.offers).map(([uuid, can]) => {
        const [canRead, canWrite, canNotify] = [...'rwn'].map((letter) => can.includes(letter));
        return { uuid: Number(uuid), canRead, canWrite, canNotify };
      }),
      read: async (uuid) => hex(bike.values[uuid]),
      subscribe: async () => bike.onSubscribe?.(),
      async write(uuid, request) {
        bike.written.push(request.toString('hex'));
        const result = bike.answer(bike.written.at(-1));
        if (result) setTimeout(() => listener.onValue(uuid, Buffer.of(0x80, request[0], result)), 100);
      },
      close: () => (bike.open = 0),
    };
  }
  const source = new WirelessSource({
    choice: { kind: 'bluetooth', device: 'D' },
    transport: { connect },
    onBike() {},
  });
  t.teardown(() => (source.stop(), (performance.now = realNow)));
  const starting = source.start({ onSignal: () => bike.signals++, onStatus() {} });
  await bike.pass(1000);
  await starting;
  /** Gives the percent or the refusal, and what was written for it. */
  bike.set = async (percent) => {
    const outcome = source.resistance.set(percent).catch(({ code }) => code);
    await bike.pass(3500);
    return [await outcome, ...bike.written.splice(0)];
  };
  return { bike, source };
}

t.test('a sensor sleeps, wakes, is lost, and counts from anew', async (t) => {
  const { bike, source } = await ride(t, { fault: 'absent', offers: { [CSC]: 'n' }, name: 'Cad\x1b[2J\u202eence\n' });
  await bike.pass(20_000);
  t.fits(source.status(), { state: 'ok', wireless: { state: 'waiting', note: 'waiting for D; pedal to wake it' } });
  t.equal(bike.attempts, 22);

  bike.fault = undefined;
  await bike.pass(1000);
  t.strictSame(source.status().wireless, { state: 'connected', name: 'Cad [2J ence', reports: 0 });
  for (const turns of [5, 6, 7, 8]) await (bike.notify(CSC, crank(turns)), bike.pass(1000));
  t.strictSame(source.motion, { direction: 1, cadenceRpm: 60 });

  const { signals } = bike;
  bike.drop();
  await bike.pass(0);
  t.strictSame([source.motion.direction, bike.signals, bike.open], [0, signals + 1, 0], 'it lets go at once');
  await bike.pass(500);
  bike.notify(CSC, crank(9));
  t.strictSame([source.status().wireless.state, source.motion.direction], ['connected', 0]);
});

t.test('what pedalling cannot cure is a failure, until it is cured', async (t) => {
  const { bike, source } = await ride(t, { fault: 'no_radio' });
  for (const fault of ['no_permission', 'unavailable', undefined]) {
    t.fits(source.status(), { state: 'failed', problem: 'bluetooth "D": the cause' });
    bike.fault = fault;
    await bike.pass(5000);
  }
  t.fits(source.status(), { state: 'ok', wireless: { state: 'connected' } });
  bike.offers = { [0x2a37]: 'n' };
  bike.drop();
  await bike.pass(1000);
  t.fits([source.status(), bike.open], [{ state: 'failed', problem: /offers no cadence/ }, 0]);
});

t.test('a sensor in speed mode is named', async (t) => {
  const { bike, source } = await ride(t, { offers: { [CSC]: 'n' } });
  for (let turns = 10; turns < 30; turns++) await (bike.notify(CSC, `01 ${turns}000000 00${turns}`), bike.pass(1000));
  t.fits([source.status().problem, source.motion.direction], [/cadence mode/, 0]);
});

t.test('a device that keeps hanging up is tried ever less often', async (t) => {
  const { bike } = await ride(t);
  bike.onSubscribe = () => bike.drop();
  bike.drop();
  await bike.pass(20_000);
  t.equal(bike.attempts, 9);
});

t.test('a connection that comes after the stop is closed', async (t) => {
  let arrive;
  const { bike, source } = await ride(t, { connecting: new Promise((resolve) => (arrive = resolve)) });
  source.stop();
  arrive();
  await bike.pass(6000);
  t.strictSame([bike.attempts, bike.open, bike.signals], [1, 0, 0]);
});

for (const can of ['r', 'rn']) {
  t.test(`a sensor that never notifies is read (${can})`, async (t) => {
    const { bike, source } = await ride(t, { offers: { [CSC]: can }, values: { [CSC]: crank(0) } });
    for (const turns of [1, 2, 3]) await ((bike.values[CSC] = crank(turns)), bike.pass(1000));
    t.equal(source.motion.cadenceRpm, 60);
    bike.notify(CSC, crank(4));
    const { reports } = source.status().wireless;
    await bike.pass(3000);
    t.equal(source.status().wireless.reports, reports, 'but not once it has notified');
  });
}

for (const [what, value] of Object.entries({ "an old ride's figures": RIDING, 'a placeholder': '00' })) {
  t.test(`a bike that notifies only when ridden, and gives ${what} to a read, is at rest`, async (t) => {
    const { bike, source } = await ride(t, { offers: { [BIKE_DATA]: 'rn' }, values: { [BIKE_DATA]: value } });
    await bike.pass(6000);
    t.strictSame([source.motion.direction, source.status().state], [0, 'ok']);
    bike.notify(BIKE_DATA, RIDING);
    t.equal(source.motion.direction, 1);
  });
}

t.test('a bike whose reads change is followed, even once they are steady', async (t) => {
  const { bike, source } = await ride(t, { offers: { [BIKE_DATA]: 'rn' }, values: { [BIKE_DATA]: RIDING } });
  for (const value of ['4400 0000 7800 5000', RIDING]) await ((bike.values[BIKE_DATA] = value), bike.pass(5000));
  t.equal(source.motion.cadenceRpm, 129);
});

t.test('a burst of reports is two signals', async (t) => {
  const { bike, source } = await ride(t);
  for (let i = 0; i < 200; i++) bike.notify(BIKE_DATA, RIDING);
  await bike.pass(100);
  t.strictSame([bike.signals, source.motion.cadenceRpm, source.bike], [2, 129, { watts: 290, hasResistance: true }]);
  await bike.pass(10_000);
  t.strictSame(bike.written, [], 'and control is not taken');
});

t.test('a bike that sends only zeros is told to start, once', async (t) => {
  const { bike } = await ride(t);
  for (let s = 0; s < 20; s++) await (bike.notify(BIKE_DATA, '4400 0000 0000 0000'), bike.pass(1000));
  t.strictSame(bike.written, ['00', '07']);
});

t.test('a machine that is no bike is not started, since it may be a treadmill', async (t) => {
  const { bike } = await ride(t, { offers: { [CSC]: 'n', [CONTROL]: 'wn' } });
  await bike.pass(20_000);
  t.strictSame(bike.written, []);
});

/** One that has moved, and so is not told to start. */
async function rideBike(t, script) {
  const riding = await ride(t, script);
  riding.bike.notify(BIKE_DATA, RIDING);
  return riding;
}

t.test('resistance', async (t) => {
  const { bike, source } = await rideBike(t);
  t.strictSame(await bike.set(50), [50, '00', '0482'], 'control is requested, and the level is a step of the range');
  t.strictSame(await bike.set(0), [0, '040a']);
  t.strictSame(await bike.set(100), [100, '04f0']);

  const burst = [source.resistance.set(1)];
  await bike.pass(0);
  for (let percent = 2; percent <= 40; percent++) burst.push(source.resistance.set(percent));
  await bike.pass(500);
  t.strictSame(
    [await Promise.all(burst), bike.written.splice(0)],
    [
      [1, ...Array(39).fill(40)],
      ['040a', '0464'],
    ],
  );

  bike.notify(STATUS, 'ff');
  await bike.pass(1000);
  t.strictSame(await bike.set(0), [0, '00', '040a'], 'lost control is taken back only when needed');

  const answers = (...results) => (bike.answer = () => results.shift());
  answers(5, 1, 1);
  t.strictSame(await bike.set(100), [100, '04f0', '00', '04f0'], 'control that was lost without a word');
  answers(4, 1, 1);
  t.strictSame(await bike.set(0), [0, '040a', '07', '040a'], 'a bike that must be started');
  answers(3, 1, 1);
  t.strictSame(await bike.set(50), [50, '0482', '048200'], 'a bike that takes only two bytes');
  t.strictSame(await bike.set(100), [100, '04f000']);

  answers(3, 3, 2, undefined, 5, 5);
  for (const code of ['conflict', 'unsupported', 'unavailable', 'conflict']) t.equal((await bike.set(7))[0], code);
  t.equal(source.resistance.percent, 100, 'a refusal changes nothing');
});

t.test("the bike's own buttons are followed, but not its motor's way to a target", async (t) => {
  const { bike, source } = await rideBike(t);
  const after = (uuid, value) => (bike.notify(uuid, value), source.resistance.percent);
  const level = (byte) => after(BIKE_DATA, `6402 0000 0000 ${byte}00 0000 00`);
  t.strictSame([level('18'), after(STATUS, '070a'), level('18'), level('82')], [100, 0, 0, 52]);
  void source.resistance.set(90);
  await bike.pass(500);
  t.equal(level('8c'), 90);
});

t.test('resistance is put back after a short gap only', async (t) => {
  const { bike, source } = await rideBike(t);
  await bike.set(100);
  bike.drop();
  await bike.pass(0);
  t.equal(source.resistance, undefined);
  await bike.pass(1000);
  t.strictSame([source.resistance.percent, bike.written.splice(0)], [100, ['00', '04f0']]);

  const unanswered = t.rejects(source.resistance.set(5), { code: 'unavailable', message: /lost/ });
  await bike.pass(0);
  bike.fault = 'absent';
  bike.drop();
  await unanswered;
  await bike.pass(61_000);
  bike.fault = undefined;
  await bike.pass(2000);
  t.strictSame([source.resistance.percent, bike.written], [0, ['0414']]);
});

for (const [what, values] of [
  ['a knob', { [FEATURES]: '02400000 00000000' }],
  ['an empty range', { [RANGE]: '0a00 0a00 0a00' }],
  ['a short range', { [RANGE]: '0a' }],
]) {
  t.test(`a bike with ${what} has no resistance`, async (t) => {
    const { source } = await rideBike(t, { values });
    t.strictSame([source.motion.direction, source.bike.hasResistance], [1, false]);
  });
}

t.test('random values of every characteristic crash nothing and press no key', async (t) => {
  const { bike, source } = await ride(t, { offers: { ...SMART_BIKE, [CSC]: 'n', [0x2a63]: 'n' } });
  const { bytes, int, pick } = seeded('wireless source');
  const faults = [];
  for (let i = 0; i < 5000; i++) {
    const value = bytes(pick([int(0, 4), int(0, 30), 512])).toString('hex');
    bike.notify(pick(Object.keys(bike.offers).map(Number)), value);
    const { percent } = source.resistance;
    if (source.motion.direction || !(percent >= 0 && percent <= 100)) faults.push(value);
    if (i % 50 === 0) await bike.pass(50);
  }
  t.strictSame(faults, []);
});

t.test('a name is cut between characters', async (t) => {
  t.equal(cleanName(`\0${'🚲'.repeat(500)}`), '🚲'.repeat(64));
});

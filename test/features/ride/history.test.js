import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { mock } from 'node:test';
import FitParser from 'fit-file-parser';
import { Bus } from '#gateway/controller/bus.js';
import { Archive } from '#gateway/features/ride/archive.js';
import { Calendar } from '#gateway/features/ride/calendar.js';
import { csvOf } from '#gateway/features/ride/csv.js';
import { ride as feature } from '#gateway/features/ride/feature.js';
import { fitOf } from '#gateway/features/ride/fit.js';
import { decode, lineOf } from '#gateway/features/ride/format.js';
import { History } from '#gateway/features/ride/history.js';
import { tempFolder } from '../../support/folder.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';
import { storeRide } from './rides.js';

const NOON_MS = Date.parse('2026-03-02T12:00:00Z');
const times = (count, rpm) => Array(count).fill(rpm);

/** A board with no clock, in virtual time. `pedal(rpm, seconds)` rides, and waits for the disk. */
function board(t, { folder = tempFolder(), limits, boot = 'first' } = {}) {
  const run = tempFolder();
  writeFileSync(`${run}/boot_id`, boot);
  const calendar = new Calendar({ hasTrueClock: false, syncMarker: `${run}/synced`, bootIdFile: `${run}/boot_id` });
  const unit = { folder, calendar, nowMs: 0, changes: [], sync: () => writeFileSync(`${run}/synced`, '') };
  calendar.uptimeMs = () => 20_000 + unit.nowMs;
  const timers = new Set();
  const history = new History(
    new Archive(folder, limits),
    calendar,
    (what) => unit.changes.push(what),
    () => unit.nowMs,
  );
  // Only the history's timers are virtual: tap has its own, and the disk takes real time.
  const virtual = {
    setTimeout(callback, ms) {
      const timer = { callback, dueMs: unit.nowMs + ms, unref: () => timer };
      timers.add(timer);
      return timer;
    },
    clearTimeout: (timer) => timers.delete(timer),
  };
  const real = { setTimeout, clearTimeout };
  async function inVirtualTime(work) {
    Object.assign(globalThis, virtual);
    const done = work();
    Object.assign(globalThis, real);
    await done;
    await history.queue.idle();
  }
  t.teardown(() => history.stop());
  return Object.assign(unit, {
    history,
    timers,
    end: (how = 'endRide') => inVirtualTime(() => history[how]()),
    rides: async () => (await history.list(100)).rides,
    async pedal(rpm, seconds) {
      await inVirtualTime(() => history.record(rpm));
      const endMs = unit.nowMs + seconds * 1000;
      for (let [timer] = timers; timer?.dueMs <= endMs; [timer] = timers) {
        unit.nowMs = timer.dueMs;
        await inVirtualTime(() => timers.delete(timer) && timer.callback());
      }
      unit.nowMs = endMs;
    },
    async ride(rpm, seconds) {
      await unit.pedal(rpm, seconds);
      await unit.pedal(0, 300);
    },
  });
}

const parseFit = (bytes) => new FitParser({ force: false, mode: 'list' }).parseAsync(Buffer.from(bytes));

function gpsbabel(bytes) {
  const path = `${tempFolder()}/ride.fit`;
  writeFileSync(path, bytes);
  const args = ['-t', '-i', 'garmin_fit,allpoints', '-f', path, '-o', 'unicsv,utc=0', '-F', '-'];
  const [names, ...rows] = execFileSync('gpsbabel', args, { encoding: 'utf8' }).trim().split(/\r?\n/);
  return rows.map((row) => Object.fromEntries(row.split(',').map((cell, index) => [names.split(',')[index], cell])));
}

t.test('a ride is kept from a minute of movement, ends after five of rest, and leaves no timer', async (t) => {
  const unit = board(t);
  await unit.ride(80, 59.9);
  t.strictSame([await unit.rides(), readdirSync(unit.folder), unit.timers.size], [[], [], 0]);

  await unit.pedal(60, 30.5);
  await unit.pedal(0, 299);
  await unit.pedal(-90, 30);
  await unit.pedal(0, 299);
  t.strictSame(await unit.rides(), [], 'it is listed only once it has ended');
  await unit.pedal(0, 1);
  const rides = await unit.rides();
  t.fits(rides, [{ startedAt: null, movingMs: 60_500, turns: 76, averageRpm: 75 }]);
  const { rpm } = await unit.history.read(rides[0].id);
  t.strictSame(rpm, [...times(30, 60), 30, ...times(298, 0), -45, ...times(29, -90), -45]);
  t.strictSame([unit.timers.size, unit.changes], [0, ['rides']]);
});

t.test('a ride that never rests is cut after twelve hours', async (t) => {
  const unit = board(t);
  await unit.pedal(60, 1);
  unit.nowMs = 12 * 3_600_000;
  [...unit.timers][0].dueMs = unit.nowMs;
  await unit.ride(60, 70);
  t.fits(await unit.rides(), [{ turns: 70 }, { turns: 43_200 }]);
});

t.test('a power cut loses under a minute, and the file only grows', async (t) => {
  const unit = board(t);
  let [before, writes, mostLostS] = ['', 0, 0];
  await unit.pedal(60, 59);
  for (let second = 60; second <= 400; second++) {
    await unit.pedal(60, 1);
    const text = readFileSync(`${unit.folder}/present`, 'utf8');
    if (!text.startsWith(before)) t.fail(`rewritten at ${second} s`);
    if (text !== before) writes++;
    mostLostS = Math.max(mostLostS, second - (await decode((before = text))).rpm.length);
  }
  t.strictSame([writes, mostLostS], [7, 49]);

  const ends = [...before.matchAll(/}/g)].map(({ index }) => index + 1);
  for (const length of [0, 5, ends[0] - 1, ends[0], ends[0] + 1, ends[1] - 1, ends[1], before.length - 9]) {
    const folder = tempFolder();
    writeFileSync(`${folder}/present`, before.slice(0, length) + '\0'.repeat(ends.includes(length) ? 0 : 7));
    const lines = ends.filter((end) => end <= length).length;
    const rides = await board(t, { folder, boot: 'second' }).rides();
    t.fits(rides, lines ? [{ movingMs: 10_000 + 50_000 * lines }] : [], `torn after ${length} bytes`);
    t.notOk(existsSync(`${folder}/present`));
  }
});

t.test('rides get their dates when the time is learnt, but only in their own boot', async (t) => {
  const unit = board(t);
  storeRide(unit.folder, 1);
  await unit.ride(60, 60);
  await unit.ride(60, 120);
  await unit.pedal(60, 70);
  const dates = async (unit) => (await unit.rides()).map(({ startedAt }) => startedAt?.slice(11, 19) ?? null);
  t.strictSame(await dates(unit), [null, null, null]);
  unit.calendar.tell(NOON_MS + unit.nowMs);
  await unit.history.dateRides();
  const afterCut = board(t, { folder: unit.folder, boot: 'second' });
  t.strictSame(await dates(afterCut), ['12:13:00', '12:06:00', '12:00:00', null]);
});

t.test('a ride that has lost its first line does not keep earlier ones from their dates', async (t) => {
  const unit = board(t);
  await unit.ride(60, 60);
  await unit.pedal(60, 130);
  const present = `${unit.folder}/present`;
  writeFileSync(present, readFileSync(present, 'utf8').replace('format', 'xxxxxx'));
  const restarted = board(t, { folder: unit.folder });
  await restarted.rides();
  restarted.calendar.tell(NOON_MS);
  await restarted.history.dateRides();
  t.fits(await restarted.rides(), [{ startedAt: null }, { startedAt: /T12:00:00/ }]);
});

t.test('network time dates rides as it arrives, and beats a page', async (t) => {
  const unit = board(t);
  await unit.ride(60, 60);
  const earliestMs = Date.now() - 360_000;
  unit.sync();
  await until(() => unit.changes.length === 2);
  unit.calendar.tell(NOON_MS);
  await unit.ride(60, 60);
  for (const { startedAt } of await unit.rides())
    t.ok(Date.parse(startedAt) >= earliestMs && Date.parse(startedAt) <= Date.now(), startedAt);
});

t.test('a full disk stops recording and says so, deletes nothing, and is caught up with', async (t) => {
  const limits = { mostBytes: 0, reserveBytes: 2 ** 60 };
  const unit = board(t, { limits });
  const old = storeRide(unit.folder, 1);
  await unit.ride(60, 120);
  await unit.history.checkRoom();
  t.match(unit.history.problem, /^rides are not being saved: the disk is full/);
  t.fits(await unit.rides(), [{ id: old }]);

  Object.assign(limits, { mostBytes: 2 ** 20, reserveBytes: 0 });
  await unit.history.checkRoom();
  t.equal(unit.history.problem, undefined);
  await unit.pedal(60, 70);
  limits.reserveBytes = 2 ** 60;
  const written = readFileSync(`${unit.folder}/present`, 'utf8');
  await unit.pedal(70, 200);
  t.equal(readFileSync(`${unit.folder}/present`, 'utf8'), written);
  limits.reserveBytes = 0;
  await unit.ride(80, 30);
  const [{ id }] = await unit.rides();
  t.strictSame((await unit.history.read(id)).rpm, [...times(70, 60), ...times(200, 70), ...times(30, 80)]);
  t.equal(unit.history.problem, undefined);
});

t.test('a full disk does not cost the stored rides their dates', async (t) => {
  const limits = { mostBytes: 2 ** 20, reserveBytes: 0 };
  const unit = board(t, { limits });
  const stored = async () => (await board(t, { folder: unit.folder, boot: 'second' }).rides()).map((r) => r.startedAt);
  await unit.ride(60, 60);
  await unit.pedal(60, 70);
  limits.reserveBytes = 2 ** 60;
  unit.calendar.tell(NOON_MS + unit.nowMs);
  await unit.history.dateRides();
  const [first] = readdirSync(`${unit.folder}/0`);
  t.fits(await decode(readFileSync(`${unit.folder}/0/${first}`, 'utf8')), { startedAtMs: NOON_MS });
  await unit.end();
  t.strictSame(await stored(), ['2026-03-02T12:06:00.000Z', '2026-03-02T12:00:00.000Z']);
});

t.test('a ride whose file is taken from under it is kept whole, and once', async (t) => {
  const second = ({ folder }) => Object.assign(board(t, { folder }), { nowMs: 70_000 });
  const mishaps = {
    'the folder is deleted': [[], ({ folder }) => rmSync(folder, { recursive: true })],
    'a second gateway starts': [[], (unit) => second(unit).rides()],
    'a second gateway rides': [[90], (unit) => second(unit).pedal(90, 60)],
    'the ride of a second gateway loses its first line': [
      [240],
      async (unit) => {
        await second(unit).pedal(90, 160);
        const present = `${unit.folder}/present`;
        writeFileSync(present, readFileSync(present, 'utf8').replace('format', 'xxxxxx'));
      },
    ],
  };
  for (const [name, [otherTurns, happen]] of Object.entries(mishaps)) {
    const unit = board(t);
    await unit.pedal(60, 70);
    await happen(unit);
    await unit.ride(80, 120);
    const rides = await unit.rides();
    t.strictSame(
      rides.map(({ turns }) => turns),
      [230, ...otherTurns],
      name,
    );
    t.strictSame((await unit.history.read(rides[0].id)).rpm, [...times(70, 60), ...times(120, 80)], name);
  }
});

t.test('at the limit the oldest go; pages cross shelves; an id is never used again', async (t) => {
  const unit = board(t, { limits: { mostBytes: 4 * 4096, reserveBytes: 0 } });
  for (let serial = 97; serial <= 102; serial++) storeRide(unit.folder, serial);
  await unit.ride(60, 60);
  const serials = ({ rides }) => rides.map(({ id }) => parseInt(id, 10));
  const first = await unit.history.list(3);
  const second = await unit.history.list(2, first.next);
  t.strictSame([serials(first), serials(second), second.next], [[103, 102, 101], [100, 99], null]);
  await unit.history.delete(first.rides[0].id);
  await unit.ride(60, 60);
  await t.rejects(unit.history.delete(first.rides[0].id), { code: 'not_found' });
  await unit.ride(60, 60);
  t.strictSame(serials(await unit.history.list(9)), [104, 103, 102, 101, 100]);
});

t.test('a guest ends a ride only if that loses nothing, and once an hour', async (t) => {
  const unit = board(t);
  for (let calls = 0; calls < 125; calls++) {
    await unit.pedal(60, 30);
    await unit.end('endRideForGuest');
  }
  await unit.end();
  t.fits(await unit.rides(), [{ turns: 90 }, { turns: 3600 }, { turns: 60 }]);
});

t.test('the feature records the bus, tells guests from the trusted, and ends the ride when it stops', async (t) => {
  let nowMs = 0;
  const clock = mock.method(performance, 'now', () => nowMs);
  t.teardown(() => clock.mock.restore());
  const [bus, options] = [new Bus(), { dataDir: tempFolder(), simulate: true }];
  bus.update('bike', { watts: 120, hasResistance: false });
  const { handlers, stop } = feature.start({ bus, options, controller: { motion: { cadenceRpm: 0 } } });
  bus.emit('cadence', { cadence: 60 });
  for (const [seconds, role] of [
    [30, 'trusted'],
    [40, 'guest'],
    [40, 'trusted'],
  ]) {
    nowMs += seconds * 1000;
    t.fits(await handlers.reset_ride({}, { role }), { riding: true, movingMs: 0 });
  }
  bus.update('bike', { heartRateBpm: 130, hasResistance: false });
  nowMs += 70_000;
  await stop();
  const [last, first] = await Promise.all((await handlers.get_rides({})).rides.map(handlers.get_past_ride));
  t.strictSame(
    [first.watts, first.heartRateBpm, last.watts, last.heartRateBpm],
    [times(80, 120), undefined, undefined, times(70, 130)],
  );
  t.fits((await handlers.get_rides({})).rides, [{ turns: 70 }, { turns: 80, startedAt: /^20/ }]);
});

t.test("a bike's own power and heart rate are stored and exported, for the seconds that have them", async (t) => {
  const unit = board(t);
  unit.calendar.tell(NOON_MS);
  for (const [readings, rpm, seconds] of [
    [{}, 60, 70],
    [{ watts: 100 }, 60, 0.5],
    [{ watts: 300, heartRateBpm: 140 }, 60, 59.5],
    [{ watts: 0, heartRateBpm: 150 }, 0, 10],
    [{}, 60, 60],
    [{ heartRateBpm: 90 }, 0, 300],
  ]) {
    unit.history.measure(readings);
    await unit.pedal(rpm, seconds);
  }
  const ride = await unit.history.read((await unit.rides())[0].id);
  const watts = [...times(70, null), 200, ...times(59, 300), ...times(10, 0), ...times(60, null)];
  const heartRateBpm = [...times(70, null), ...times(60, 140), ...times(10, 150), ...times(60, null)];
  t.strictSame([ride.format, ride.watts, ride.heartRateBpm], [1, watts, heartRateBpm]);

  const rows = (await csvOf(ride)).split('\r\n');
  t.strictSame(
    [rows[0], rows[70], rows[71]],
    [
      'elapsed_s,time,cadence_rpm,power_w,heart_rate_bpm',
      '69,2026-03-02T12:01:09Z,60,,',
      '70,2026-03-02T12:01:10Z,60,200,140',
    ],
  );
  const file = await fitOf(ride);
  const fit = await parseFit(file);
  t.strictSame(
    fit.records.map(({ power }) => power ?? null),
    watts,
  );
  t.strictSame(
    fit.records.map(({ heart_rate }) => heart_rate ?? null),
    heartRateBpm,
  );
  const totals = { avg_power: 298, max_power: 300, avg_heart_rate: 140, max_heart_rate: 150 };
  t.fits(fit, { sessions: [totals], laps: [totals] });
  t.fits(gpsbabel(file)[71], { Power: /^300/, Heartrate: '140' });
});

t.test('format 1 opens whole; damage and newer formats cost only what they touch', async (t) => {
  const fixture = readFileSync(`${import.meta.dirname}/format-1.ride`, 'utf8');
  const rpm = [...times(70, 60), ...times(10, 0), ...times(50, -90)];
  const facts = { format: 1, boot: 'first', uptimeMs: 20_000, startedAtMs: NOON_MS, movingMs: 120_000, turns: 145 };
  t.strictSame(await decode(fixture), { ...facts, rpm });
  t.strictSame(await decode(`${fixture}\n`.replaceAll('\n', '\r\n')), { ...facts, rpm });
  t.strictSame(await decode(fixture + lineOf({ fromS: 0, watts: [90] })), { ...facts, rpm });
  const holed = await decode(fixture.replace(',0,0,', ',0,1,'));
  t.strictSame(
    holed.rpm,
    rpm.map((value, second) => (second >= 60 && second < 109 ? null : value)),
  );
  t.match(await csvOf(holed), /\r\n60,2026-03-02T12:01:00Z,\r\n/);
  t.equal((await parseFit(await fitOf(holed))).records[60].cadence, undefined);

  const folder = tempFolder();
  const newer = lineOf({ format: 2 });
  mkdirSync(`${folder}/0`);
  writeFileSync(`${folder}/0/000001-aaaaaa.ride`, fixture);
  writeFileSync(`${folder}/0/000002-aaaaaa.ride`, 'rubbish');
  writeFileSync(`${folder}/present`, newer);
  const unit = board(t, { folder });
  t.fits(await unit.rides(), [{ id: '000001-aaaaaa' }]);
  await t.rejects(unit.history.read('000002-aaaaaa'), { message: /is damaged/ });
  const name = readdirSync(`${folder}/0`).sort()[2];
  await t.rejects(unit.history.read(name.slice(0, -5)), { message: /newer release/ });
  t.equal(readFileSync(`${folder}/0/${name}`, 'utf8'), newer);
});

t.test('gpsbabel and fit-file-parser read an hour with pauses as it was pedalled', async (t) => {
  const plan = [
    [62, 600],
    [0, 45],
    [95, 1200],
    [0, 240],
    [-40, 15],
    [300, 5],
    [78, 1495],
  ];
  const unit = board(t);
  unit.calendar.tell(NOON_MS);
  for (const [rpm, seconds] of plan) await unit.pedal(rpm, seconds);
  await unit.end();
  const ride = await unit.history.read((await unit.rides())[0].id);
  const pedalled = plan.flatMap(([rpm, seconds]) => times(seconds, rpm));
  const timeAt = (second) => new Date(NOON_MS + second * 1000).toISOString().slice(0, 19);
  const wanted = pedalled.map((rpm, second) => `${timeAt(second)} ${Math.min(Math.abs(rpm), 254)}`);
  const file = await fitOf(ride);

  const points = gpsbabel(file).map((row) => `${row.Date.replaceAll('/', '-')}T${row.Time} ${Number(row.Cadence)}`);
  t.equal(String(points), String(wanted));
  const fit = await parseFit(file);
  const records = fit.records.map(({ timestamp, cadence }) => `${timestamp.toISOString().slice(0, 19)} ${cadence}`);
  t.equal(String(records), String(wanted));
  t.strictSame(
    Object.keys(fit.records[0]).filter((name) => /power|speed|distance/.test(name)),
    [],
  );
  t.strictSame(
    fit.events.map(({ timestamp, event, event_type }) => `${(timestamp - NOON_MS) / 1000} ${event} ${event_type}`),
    [0, 600, 645, 1845, 2085, 3600].map((second, index) => `${second} timer ${index % 2 ? 'stop_all' : 'start'}`),
  );
  const totals = {
    sport: 'cycling',
    sub_sport: 'indoor_cycling',
    total_elapsed_time: 3600,
    total_timer_time: 3315,
    total_cycles: 4499,
    avg_cadence: 81,
    max_cadence: 254,
  };
  t.fits(fit, { sessions: [totals], laps: [totals], activity: { num_sessions: 1, total_timer_time: 3315 } });
  t.fits(fit.file_ids, [{ type: 'activity', manufacturer: 'development' }]);

  const rows = pedalled.map((rpm, second) => `${second},${timeAt(second)}Z,${rpm}\r\n`);
  t.equal(await csvOf(ride), `elapsed_s,time,cadence_rpm\r\n${rows.join('')}`);

  const undated = { ...ride, startedAtMs: null };
  const [first] = (await parseFit(await fitOf(undated))).records;
  t.equal(first.timestamp.toISOString(), '1989-12-31T00:00:20.000Z', 'with no date, seconds since the boot');
  t.equal(gpsbabel(await fitOf(undated)).length, 3600);
  t.match(await csvOf(undated), /^.*\r\n0,,62\r\n/);
});

import { tsImport } from 'tsx/esm/api';
import { encodeCsc, encodeIndoorBike, encodePower } from '#gateway/core/cycling/encode.js';
import { ReportEstimator } from '#gateway/core/reports/estimator.js';
import { seeded } from '../../support/random.js';
import t from '../../support/tap.js';

const [CSC, POWER, BIKE, HEART] = [0x2a5b, 0x2a63, 0x2ad2, 0x2a37];
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const crank = (turns, lastTurnMs) => [CSC, encodeCsc({ turns, lastTurnMs })];
const bike = (cadenceRpm, watts, speedKmh = 20) => [BIKE, encodeIndoorBike({ cadenceRpm, watts, speedKmh })];
const eachSecond = (packets, fromMs = 0) => packets.map((packet, i) => [fromMs + 1000 * i, ...packet]);

/** Plays `[ms, characteristic, bytes]` on until all is at rest. `keys` has the times at which the key went down and up. */
function play(reports, estimator = new ReportEstimator()) {
  const seen = { keys: [], cadences: [], faults: [], readings: [] };
  function look(ms) {
    if (estimator.motion.direction !== seen.keys.length % 2) seen.keys.push(Math.round(ms));
    if (estimator.motion.direction && estimator.releaseDueMs <= ms) t.fail(`the release is overdue at ${ms}`);
  }
  for (const [ms, characteristic, bytes] of [...reports.toSorted(([a], [b]) => a - b), [Infinity]]) {
    for (let dueMs = estimator.deadlineMs; dueMs <= ms; dueMs = estimator.deadlineMs) {
      estimator.advance(dueMs);
      look(dueMs);
    }
    if (!bytes) return seen;
    estimator.report(characteristic, bytes, ms);
    look(ms);
    seen.cadences.push(estimator.motion.cadenceRpm);
    seen.faults.push(estimator.fault);
    seen.readings.push(estimator.readings);
  }
}

t.test('the first new turn presses, and the second gives a cadence', async (t) => {
  t.strictSame(play(eachSecond([crank(33, 5000), crank(33, 5000)])).keys, [], 'a baseline is no movement');
  const { keys, cadences } = play(eachSecond([crank(33, 5000), crank(34, 40_000), crank(35, 40_750)]));
  t.strictSame([keys[0], cadences], [1000, [0, 30, 80]]);
  t.equal(play(eachSecond([bike(0, 0), bike(12, 0)])).keys[0], 1000);
});

t.test('a cadence or a power needs no baseline', async (t) => {
  for (const packet of [bike(80, 100), bike(80), bike(undefined, 90), [POWER, hex('0000 5a00')]])
    t.strictSame(play([[0, ...packet]]).keys, [0, 2400]);
});

t.test('at any steady pace and phase there is one press, and from 60 rpm it ends within 2.5 s', async (t) => {
  const random = seeded('steady');
  const failures = [];
  for (const style of ['repeats', 'each turn', 'changes only']) {
    for (const rpm of [30, 31, 40, 45, 55, 59, 60, 61, 63, 75, 90, 119, 120]) {
      for (let phaseMs = 10; phaseMs < 1000; phaseMs += 140) {
        const turnsMs = Array.from({ length: rpm / 3 }, (_, i) => 3000 + phaseMs + (i * 60_000) / rpm);
        const ticksMs = style === 'each turn' ? [0, ...turnsMs] : Array.from({ length: 32 }, (_, i) => 1000 * i);
        const countAt = (ms) => turnsMs.findLastIndex((turnMs) => turnMs <= ms);
        const reports = ticksMs
          .filter((ms) => style !== 'changes only' || ms === 0 || countAt(ms) !== countAt(ms - 1000))
          .map((ms) => [
            ms + random.int(0, 300) * random.chance(0.3),
            ...crank(9 + countAt(ms), turnsMs[countAt(ms)] ?? -9000),
          ]);
        const { keys } = play(reports);
        // With no repeat, and reports locked to the turns, nothing tells how old a turn is.
        const limitMs = rpm < 60 ? 5000 : style === 'changes only' && rpm < 75 ? 3500 : 2500;
        const firstMs = reports.find(([, , bytes]) => !bytes.equals(reports[0][2]))[0];
        const stopMs = keys[1] - turnsMs.at(-1);
        if (keys.length !== 2 || keys[0] !== Math.round(firstMs) || stopMs > limitMs)
          failures.push(`${style} ${rpm} ${phaseMs}: ${keys} ${stopMs}`);
      }
    }
  }
  t.strictSame(failures, []);
});

t.test('a lost report, or a sensor that reports every two seconds, does not lift the key', async (t) => {
  const at = (ms) => [
    ms,
    ...crank(9 + Math.floor(Math.max(0, ms - 2100) / 900), 2100 + 900 * Math.floor(Math.max(0, ms - 2100) / 900)),
  ];
  const seconds = Array.from({ length: 30 }, (_, i) => 1000 * i);
  t.equal(play(seconds.filter((ms) => ms % 7000 !== 6000).map(at)).keys.length, 2);
  t.equal(play(seconds.map((ms) => at(2 * ms))).keys.length, 2);
  t.equal(play(seconds.map((ms) => [2.5 * ms, ...bike(ms && 70)])).keys.length, 2);
});

t.test('a late report lifts no key, for a slow rider or one who was under way at the connection', async (t) => {
  const dropouts = [];
  for (const [rpm, lateMs] of Object.entries({ 35: 850, 45: 850, 55: 850, 103: 500, 113: 500 })) {
    const turnMs = 60_000 / rpm;
    for (let lateS = 12; lateS < 24; lateS++) {
      const reports = Array.from({ length: 26 }, (_, s) => {
        const turns = Math.floor((1000 * s + 300) / turnMs);
        return [1000 * s + (s === lateS ? lateMs : 0), ...crank(9 + turns, turns * turnMs)];
      });
      if (play(reports).keys.length !== 2) dropouts.push(`${rpm} rpm, report ${lateS}`);
    }
  }
  t.strictSame(dropouts, []);
});

t.test('the time and the count wrap apart, and a long gap starts afresh', async (t) => {
  const turns = Array.from({ length: 8 }, (_, i) => crank(65_533 + i, 59_500 + 1000 * i));
  const afterGap = eachSecond([crank(65_541, 131_300), crank(65_542, 132_300)], 71_800);
  const { keys, cadences } = play([...eachSecond(turns), ...afterGap]);
  t.strictSame(cadences, [0, 60, 60, 60, 60, 60, 60, 60, 30, 60], '64.8 s is not taken for 0.8 s');
  t.equal(keys.length, 4);
});

t.test('a lost connection lets go at once, and counters that start again are no movement', async (t) => {
  const estimator = new ReportEstimator();
  for (const [ms, ...packet] of eachSecond([[HEART, hex('00 8c')], crank(3, 0), crank(4, 1000)]))
    estimator.report(...packet, ms);
  t.strictSame([estimator.motion, estimator.readings], [{ direction: 1, cadenceRpm: 60 }, { heartRateBpm: 140 }]);
  estimator.reset();
  t.strictSame(
    [estimator.motion.direction, estimator.deadlineMs, estimator.releaseDueMs, estimator.readings],
    [0, undefined, undefined, {}],
  );
  t.strictSame(play(eachSecond([crank(5, 2000), crank(5, 2000)], 3000), estimator).keys, []);
  t.equal(
    play(eachSecond([crank(900, 0), crank(1, 50), crank(1, 50), crank(2, 3050)])).keys[0],
    3000,
    'nor without one',
  );
});

t.test('a sensor that slept is believed at its first new turn', async (t) => {
  t.equal(
    play([
      [0, ...crank(7, 100)],
      [600_000, ...crank(9, 900)],
    ]).keys[0],
    600_000,
  );
});

t.test('speed mode is named and presses nothing', async (t) => {
  for (const rest of [(i) => `01 0${i}000000 000${i}`, (i) => `03 0${i}000000 000${i} 0000 0000`]) {
    const { keys, faults } = play(eachSecond([...[1, 2, 3, 4, 5, 6].map((i) => [CSC, hex(rest(i))]), crank(1, 500)]));
    t.strictSame([keys.filter((ms) => ms < 6000), faults.slice(4)], [[], [undefined, 'speed-mode', undefined]]);
  }
});

// From logs in simcline's issue 7 and qdomyos-zwift's 3224.
t.test('real sensors: flags that change, and a wheel that turns while the crank stands', async (t) => {
  const csc = (...packets) => play(eachSecond(packets.map((bytes) => [CSC, hex(bytes)])));
  t.strictSame(
    csc('01 ec000000 1fa8', '03 ed000000 ecaa 6000 c4a9', '03 ef000000 6cb0 6100 a9ae').cadences,
    [0, 0, 49],
  );
  const { keys, faults } = csc(...Array(4).fill(['03 a25e0100 6d0e 4b63 967f', '03 a45e0100 d712 4b63 967f']).flat());
  t.strictSame([keys, faults.filter(Boolean)], [[], []]);
});

t.test('one false zero is hidden, and two are a stop', async (t) => {
  const { keys, cadences, readings } = play(eachSecond([0, 80, 80, 0, 80, 0, 0].map((rpm) => bike(rpm, rpm))));
  t.strictSame(
    [keys, cadences],
    [
      [1000, 6000],
      [0, 80, 80, 80, 80, 80, 0],
    ],
  );
  t.strictSame(
    readings.map(({ watts }) => watts),
    [undefined, 80, 80, 80, 80, 80, 0],
  );
  const counts = [crank(5, 0), crank(6, 1000), crank(7, 2000), crank(0, 0), crank(9, 4000)];
  t.strictSame(play(eachSecond(counts)).cadences, [0, 60, 60, 60, 60]);
});

t.test('a cadence that runs down is a stop, and slowing under power is not', async (t) => {
  const keysOf = (...pairs) => play(eachSecond([[0, 0], [80, 99], ...pairs].map((pair) => bike(...pair)))).keys;
  t.strictSame(keysOf([74, 0], [68, 0], [63, 0], [63, 0], [58, 0], [70, 80]).slice(0, 3), [1000, 3000, 7000]);
  t.strictSame(keysOf([0, 0], [60, 0], [40, 0]), [1000, 3000], 'after a false zero too');
  t.strictSame(keysOf([60, 60], [40, 30], [30, 20], [30, 20]), [1000, 7400]);
  t.strictSame(keysOf([80, 0], [79, 0], [80, 0]), [1000, 6400], 'nor is spinning with no load');
  t.strictSame(
    play(eachSecond([0, 80, 40, 26, 20, 16, 13].map((rpm) => bike(rpm)))).keys,
    [1000, 4000],
    'with no meter',
  );
});

t.test('without a cadence, power stands in, or else speed', async (t) => {
  const efforts = [0, 120, 120, 0, 0, 0];
  const byPower = play(eachSecond(efforts.map((watts) => bike(undefined, watts))));
  t.strictSame([byPower.keys, byPower.cadences[1]], [[1000, 4000], 80], 'though the flywheel coasts');
  t.strictSame(
    play(eachSecond([0, 25, 25, 22, 19, 17].map((kmh) => bike(undefined, undefined, kmh)))).keys,
    [1000, 4000],
  );
  t.equal(play(eachSecond(Array(7).fill(bike(0, 120)))).keys[0], 4000, 'a cadence that is always zero is a dummy');
  const keys = play(eachSecond([bike(0, 0), bike(80, 99), ...Array(9).fill(bike(0, 40))])).keys;
  t.strictSame(keys, [1000, 3000], 'but not one that has worked');
});

t.test('a bike that is left to roll presses nothing', async (t) => {
  const rolling = Array.from({ length: 12 }, (_, i) => bike(0, 0, 30 - 0.5 * i));
  t.strictSame(play(eachSecond(rolling)).keys, [], 'a flywheel that runs down slowly');
  const fading = [30, 27, 24, 21].map((kmh) => bike(undefined, undefined, kmh));
  t.strictSame(play(eachSecond(fading)).keys, [], 'or one whose speed is all that is sent');
});

t.test('a record that is split over packets counts as one', async (t) => {
  const parts = (ms, rpm) => [
    [ms, BIKE, encodeIndoorBike({ cadenceRpm: rpm })],
    [ms + 20, BIKE, encodeIndoorBike({ speedKmh: 20, watts: rpm, heartRateBpm: 99 })],
  ];
  const { keys, readings } = play([0, 80, 0, 80, 0, 0].flatMap((rpm, i) => parts(1000 * i, rpm)));
  t.strictSame([keys, readings[4]], [[1000, 5000], { speedKmh: 20, heartRateBpm: 99, watts: 80 }]);
});

t.test('several characteristics give one press, one cadence and one power', async (t) => {
  const reports = Array.from({ length: 16 }, (_, s) => {
    const count = { turns: 5 + Math.min(Math.max(s - 1, 0), 8), lastTurnMs: s < 2 ? -9000 : 1000 * Math.min(s, 9) };
    // Its own cadence reads high, and outlasts the legs by three seconds.
    const own = s >= 1 && s <= 12 ? bike(66, 110) : bike(0, 0);
    return [
      [1000 * s, ...own],
      [1000 * s + 30, CSC, encodeCsc(count)],
      [1000 * s + 60, POWER, encodePower(s ? 100 : 0, count)],
    ];
  }).flat();
  const { keys, cadences, readings } = play(reports);
  const changes = (values) => values.filter((value, i) => value !== values[i - 1]);
  t.strictSame([keys.length, keys[0], keys[1] <= 11_500, changes(cadences)], [2, 1000, true, [0, 66, 60, 0]]);
  t.strictSame(changes(readings.map(({ watts }) => watts)), [110, 0]);
  const cscDies = reports.filter(([ms, characteristic]) => characteristic === BIKE || ms < 5000);
  t.strictSame(play(cscDies).keys, [1000, 14_000], 'and one that falls silent hands over');
});

t.test('readings lapse, and a late advance is as good as a punctual one', async (t) => {
  const estimator = new ReportEstimator();
  for (const ms of [0, 1000]) estimator.report(BIKE, hex('4402 da02 0201 2201 00'), ms);
  const { motion, readings } = estimator;
  t.strictSame([motion.cadenceRpm, readings, estimator.releaseDueMs], [129, { speedKmh: 7.3, watts: 290 }, 3400]);
  estimator.report(BIKE, hex('4402 da02 0201 2201 00'), 2000);
  t.ok(estimator.motion === motion && estimator.readings === readings, 'the same objects until they change');
  estimator.advance(60_000);
  t.strictSame([estimator.motion.direction, estimator.readings, estimator.deadlineMs], [0, {}, undefined]);
});

t.test('short, long and random packets press nothing, and are named', async (t) => {
  const random = seeded('packets');
  const moving = (i) =>
    random.pick([crank(i, 800 * i), bike(80, 100), [POWER, encodePower(99, { turns: i, lastTurnMs: 800 * i })]]);
  const changed = (change) => (i) => (([characteristic, bytes]) => [characteristic, change(bytes)])(moving(i));
  const kinds = {
    random: () => [random.pick([CSC, POWER, BIKE, HEART]), random.bytes(random.int(0, random.pick([12, 24, 600])))],
    short: changed((bytes) => bytes.subarray(0, random.int(0, bytes.length - 1))),
    long: changed((bytes) => Buffer.concat([bytes, random.bytes(random.int(0, 30)), Buffer.of(random.int(1, 255))])),
    'well-formed noise': () => [CSC, Buffer.concat([Buffer.of(2), random.bytes(4)])],
  };
  for (const [kind, packet] of Object.entries(kinds)) {
    const { keys, faults } = play(Array.from({ length: 1500 }, (_, i) => [300 * i, ...packet(i)]));
    t.strictSame([keys, faults.at(-1)], [[], 'unreadable'], kind);
  }
  const noise = eachSecond(Array(9).fill([BIKE, hex('ff')]));
  const { keys, faults } = play([...noise, ...eachSecond(Array(5).fill(bike(80, 99)), 9000)]);
  t.strictSame([keys[0], faults.at(-1)], [12_000, undefined], 'good reports earn trust back');
});

t.test('on synthetic rides it meets its aims, where a timeout of two seconds does not', async (t) => {
  const { scoreWireless } = await tsImport('../../../bench/rides/wireless.ts', import.meta.url);
  const { holoseat, timeout } = scoreWireless([1], 2);
  t.fits(holoseat, { startMs: timeout.startMs, dropouts: 0, falsePresses: 0 });
  t.ok(
    holoseat.worstStopMs <= 2500 && timeout.worstStopMs > 2500 && timeout.dropouts > 0,
    `${holoseat.worstStopMs} ms`,
  );
});

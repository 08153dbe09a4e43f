// The judging of a calibration, with no browser.
import { inversionIn, measure, overrideNotes } from '#gateway/page/setup/measure.js';
import t from '../support/tap.js';

const FRESH = { kind: 'tle4966', pulsesPerTurn: 18, invertDirection: false, speedPin: 'PG13', directionPin: 'PE0' };
const AS_REED = { ...FRESH, kind: 'reed', pulsesPerTurn: 1 };

let seed = 1;
const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
const floating = () => Number(random() < 0.5);
const evenly = (count) => Array.from({ length: count }, (_, index) => index / count);

/**
 * The readings of a ride that starts and ends slowly. A `pass` is the closures that one magnet makes, in turns after
 * its place; `magnets` are the places in a turn of the wheel, which turns `gearing` times as fast as the crank.
 */
function ride({ turns = 10, rpm = 60, magnets = [0], gearing = 1, pass = [[0, 0.03]], start = 0.4, ...faults }) {
  const { direction = () => 1, bounces = 0, skips = () => false, pauseAt = Infinity } = faults;
  const timeOf = (wheelTurns) => {
    const at = wheelTurns / gearing;
    const ramps = 0.5 * (1 - Math.exp(-2 * at)) + 0.5 * Math.exp(2 * (at - turns));
    const stroke = 0.01 * Math.sin(4 * Math.PI * at);
    return ((at + ramps + stroke) * 60_000) / rpm + (at > pauseAt ? 7000 : 0);
  };
  const readings = [];
  let passes = 0;
  for (let turn = -1; turn <= turns * gearing; turn++) {
    for (const magnet of magnets) {
      if (skips(passes++)) continue;
      for (const [index, offset] of pass.flat().entries()) {
        const place = turn + start + magnet + offset;
        if (place <= 0 || place > turns * gearing) continue;
        for (let bounce = 0; bounce <= 2 * bounces; bounce++)
          readings.push({ ms: timeOf(place) + 0.8 * bounce, speed: (index + bounce) % 2, direction: direction(place) });
      }
    }
  }
  return readings.sort((a, b) => a.ms - b.ms);
}
const ring = (pulses, more) => ride({ magnets: evenly(pulses), pass: [[0, 0.5 / pulses]], start: 0.013, ...more });

const reed = (pulsesPerTurn) => ({ kind: 'reed', pulsesPerTurn, invertDirection: false });
const tle = (pulsesPerTurn, invertDirection = false) => ({ kind: 'tle4966', pulsesPerTurn, invertDirection });
const lobes = (count) => Array.from({ length: count }, (_, index) => [0.04 * index, 0.04 * index + 0.02]);

t.test('a switch is found on a unit set for the ring, whatever its direction pin does', async (t) => {
  const wrong = [];
  for (const [pin, direction] of Object.entries({ high: () => 1, low: () => 0, floating }))
    for (const rpm of [30, 60, 110])
      for (const magnets of [[0], [0, 165 / 360], evenly(3), evenly(4)])
        for (const closures of magnets.length > 2 ? [1, 2] : [1, 2, 3])
          for (const start of [0.4, 0.99])
            for (const bounces of [0, 2]) {
              const readings = ride({ rpm, magnets, pass: lobes(closures), direction, start, bounces });
              const { settings } = measure(readings, 10, FRESH);
              if (JSON.stringify(settings) !== JSON.stringify(reed(magnets.length)))
                wrong.push({ pin, rpm, magnets, closures, start, bounces, settings });
            }
  t.strictSame(wrong.slice(0, 3), []);
});

t.test('what is found, and what is said of it', async (t) => {
  const stray = [...ride({}), { ms: 5400, speed: 0, direction: 1 }, { ms: 5405, speed: 1, direction: 1 }];
  const cases = {
    'one magnet': [ride({}), reed(1), []],
    'a pause': [ride({ pauseAt: 2 }), reed(1), []],
    'a stray pulse': [stray.sort((a, b) => a.ms - b.ms), reed(1), []],
    'two lobes': [ride({ pass: lobes(2) }), reed(1), [/closes more than once/]],
    'a wide magnet': [ride({ pass: [[0, 0.5]] }), reed(1), [/If it is a TLE4966, choose it/]],
    'two turns too many': [ride({ turns: 12 }), reed(1), [/came to 1.2 /]],
    'a lost magnet': [ride({ magnets: [0, 0.25, 0.5], start: 0.1 }), reed(4), [/pulses went missing/]],
    'a flywheel': [ride({ gearing: 5.317 }), reed(5.3), [/geared flywheel/]],
    'a flywheel with two lobes': [ride({ gearing: 8.6, pass: lobes(2) }), reed(8.6), [/geared/, /more than once/]],
    'a flywheel that skips': [ride({ gearing: 5.317, skips: (n) => n % 15 === 12 }), reed(5.3), [/geared/, /missing/]],
    'the ring': [ring(18), tle(18), []],
    'a fine ring': [ring(120, { rpm: 40 }), tle(120), []],
    'a ring turned over': [ring(12, { direction: () => 0 }), tle(12, true), []],
    'a dead magnet': [ring(18, { skips: (n) => n % 18 === 5 }), tle(18), [/10 pulses went missing/]],
    'a pedal brought back': [ring(18, { turns: 10.5, direction: (at) => Number(at < 10.25) }), tle(18), []],
    'a ring, miscounted': [ring(18, { turns: 10.22 }), tle(18), [/came to 18.4 /]],
    'a loose direction wire': [ring(18, { direction: floating }), reed(18), [/direction pin gives no signal/]],
  };
  for (const [name, [readings, settings, doubts]] of Object.entries(cases))
    t.fits(measure(readings, 10, FRESH), { settings, doubts }, name);
  t.strictSame(measure(ride({ gearing: 5.317, turns: 100 }), 100, FRESH).settings, reed(5.32), 'more turns are finer');
});

t.test('a small ring is taken for one if it is set so, or the rider says so', async (t) => {
  const readings = ring(2, { direction: () => 0 });
  t.strictSame(measure(readings, 10, { ...FRESH, pulsesPerTurn: 2 }).settings, tle(2, true));
  t.strictSame(measure(readings, 10, FRESH, 'tle4966'), { settings: tle(2, true), doubts: [] });
  t.strictSame(measure(ring(18), 10, FRESH, 'reed'), { settings: reed(18), doubts: [] });
});

t.test('a ring on a unit set for a switch leaves its direction to be found', async (t) => {
  t.strictSame(measure(ring(18), 10, AS_REED).settings, { kind: 'tle4966', pulsesPerTurn: 18 });
  t.strictSame(measure(ring(18), 10, { ...AS_REED, directionPin: 'none' }).settings, reed(18));
  const [high, low, loose] = [() => 1, () => 0, floating].map((direction) => ring(18, { turns: 1, direction }));
  t.strictSame([high, low, loose, high.slice(0, 5)].map(inversionIn), [false, true, undefined, undefined]);
});

t.test('a count that cannot be right is refused with its cause', async (t) => {
  t.throws(() => measure([], 10, FRESH), /no pulse came on the speed pin PG13/);
  t.throws(() => measure(ride({ turns: 3 }), 10, FRESH), /turns cannot be 10: the sensor saw 3 pulses/);
  t.throws(() => measure(ring(60), 1, FRESH), /turns cannot be 1/);
  t.throws(() => measure(ring(18, { direction: (at) => Number(at < 6) }), 10, FRESH), /went both ways/);
  t.throws(() => measure(ring(18, { direction: floating }), 10, FRESH, 'tle4966'), /changes at random/);
});

t.test('only a flag that differs is said to override', async (t) => {
  const flags = { kind: 'tle4966', directionPin: 'PE1', pulsesPerTurn: 18, invertDirection: true };
  t.fits(overrideNotes(reed(1), flags), [/--direction-pin PE1,/, /--pulses-per-turn 18,/]);
  t.fits(overrideNotes(tle(18), flags), [/--invert-direction,/]);
  t.fits(overrideNotes({ speedPin: 'PB2' }, { speedPin: 'PG13' }), [/--speed-pin PG13,/]);
  t.strictSame([overrideNotes(tle(18, true), flags), overrideNotes(reed(1), {})], [[], []]);
});

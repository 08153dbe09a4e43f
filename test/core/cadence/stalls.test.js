import { CadenceEngine } from '#gateway/core/cadence/engine.js';
import t from '../../support/tap.js';
import { Timeline } from './timeline.js';

const STALLS_MS = [90, 150, 220, 294, 340, 390, 450, 550, 740];
const RPMS = [30, 45, 60, 90, 120];
/** Either may be the first thing that a thawed process does. */
const ORDERS = ['edge first', 'timer first'];

/**
 * Plays a ride as onoff gives it to a process that stands still from `fromMs` to `toMs`: what happened meanwhile is one
 * interrupt at the end. Returns each change of direction, and the highest cadence as `peakRpm`.
 */
function playStalled({ sensor, samples }, fromMs, toMs, order) {
  const engine = new CadenceEngine(sensor);
  const changes = Object.assign([], { peakRpm: 0 });
  const look = (ms) => {
    const { direction, cadenceRpm } = engine.motion;
    changes.peakRpm = Math.max(changes.peakRpm, cadenceRpm);
    if (direction !== (changes.at(-1)?.direction ?? 0)) changes.push({ ms, direction });
  };
  const runTimers = (untilMs, earliestMs = 0) => {
    while (engine.deadlineMs <= untilMs) {
      const ms = Math.max(engine.deadlineMs, earliestMs);
      engine.advance(ms);
      look(ms);
    }
  };
  const read = (some, earliestMs) => {
    for (const sample of some) {
      runTimers(sample.ms, earliestMs);
      engine.sample(sample);
    }
  };
  read(samples.filter(({ ms }) => ms <= fromMs));
  runTimers(fromMs);
  if (order === 'timer first') runTimers(toMs, toMs);
  const waiting = samples.findLast(({ ms }) => ms > fromMs && ms <= toMs);
  if (waiting) engine.sample({ ...waiting, ms: toMs, stalledFromMs: fromMs });
  look(toMs);
  read(
    samples.filter(({ ms }) => ms > toMs),
    toMs,
  );
  runTimers(Infinity, toMs);
  return changes;
}

function* cases(rpms, stallsMs, orders = ORDERS) {
  for (const rpm of rpms) for (const stallMs of stallsMs) for (const order of orders) yield { rpm, stallMs, order };
}

t.test('a stall as the rider stops does not put off the release', async (t) => {
  const rides = {
    settled: (rpm) => new Timeline().wait(2000).pedal(rpm, 3),
    'just begun': (rpm) => new Timeline().wait(2000).pedal(rpm, rpm / 120),
    'after lost edges': (rpm) =>
      new Timeline()
        .pedal(130, 3, { lose: (step) => step >= 90 && step < 96 })
        .wait(2000)
        .pedal(rpm, 0.5),
    'on a reed switch': (rpm) => new Timeline({ kind: 'reed' }).wait(2000).pedal(2 * rpm, 3),
  };
  for (const [name, rideAt] of Object.entries(rides)) {
    const late = [];
    for (const { rpm, stallMs, order } of cases(RPMS, STALLS_MS)) {
      const ride = rideAt(rpm);
      // The stall begins once there is a pace.
      const pacedMs = ride.samples[ride.samples.findLastIndex(({ ms }, i, all) => ms - all[i - 1]?.ms > 1000) + 3].ms;
      for (let beforeMs = 1; beforeMs < Math.min(stallMs + 150, ride.ms - pacedMs); beforeMs += 7) {
        const toMs = ride.ms - beforeMs + stallMs;
        const upMs = playStalled(ride, ride.ms - beforeMs, toMs, order).at(-1)?.ms;
        // Until the thaw, letting go is the Feather's job.
        if (upMs > Math.max(ride.ms + 460, toMs)) late.push({ rpm, stallMs, order, beforeMs, tookMs: upMs - ride.ms });
      }
    }
    t.strictSame(late.toSorted((a, b) => b.tookMs - a.tookMs).slice(0, 3), [], name);
  }
});

t.test('a stall just after the first edge is not taken for a slow first step', async (t) => {
  for (const stallMs of [150, 290, 390]) {
    for (const edges of [26, 32, 40]) {
      const ride = new Timeline().wait(2000).pedal(90, edges / 36);
      const fromMs = ride.samples[1].ms + 5;
      const tookMs = playStalled(ride, fromMs, fromMs + stallMs).at(-1).ms - ride.ms;
      t.ok(tookMs <= 460, `${edges} edges, ${stallMs} ms: up after ${tookMs.toFixed()} ms`);
    }
  }
});

t.test('a stall in mid-ride that the Feather sits out does not lift the key', async (t) => {
  for (const [sensor, rpms] of [
    [{}, RPMS],
    [{ kind: 'reed' }, [60, 90]],
    [{ kind: 'reed', pulsesPerTurn: 1 }, [30, 60, 120]],
  ]) {
    const lifted = [];
    for (const { rpm, stallMs, order } of cases(rpms, [90, 150, 220, 290], ['edge first'])) {
      const ride = new Timeline(sensor).pedal(rpm, 12);
      for (let fromMs = ride.ms / 2; fromMs < ride.ms / 2 + 300; fromMs += 7) {
        // A reed switch that has closed and opened again within the stall shows nothing of that pulse.
        const hidden = ride.samples.filter(({ ms }) => ms > fromMs && ms <= fromMs + stallMs).length > 1;
        if (sensor.pulsesPerTurn === 1 && hidden) continue;
        if (playStalled(ride, fromMs, fromMs + stallMs, order).length !== 2) lifted.push({ rpm, stallMs, fromMs });
      }
    }
    t.strictSame(lifted.slice(0, 3), [], JSON.stringify(sensor));
  }
});

t.test('a stall over the second edge of a start', async (t) => {
  const start = (rpm) => new Timeline().flip(1, 2000).wait(2000).pedal(rpm, 1);
  const { peakRpm } = playStalled(start(20), 2060, 2165);
  t.ok(peakRpm <= 30, `is no sprint: ${peakRpm} rpm at most`);
  t.equal(playStalled(start(5), 2050, 2340).length, 2, 'does not lift the key of a slow one');
});

t.test('with few magnets a stall does not cut the wait short', async (t) => {
  const slowing = new Timeline({ kind: 'reed', pulsesPerTurn: 1 }).pedal(80, 8);
  const fromMs = slowing.ms + 150;
  for (const rpm of [60, 42, 40, 40]) slowing.pedal(rpm, 1);
  t.equal(playStalled(slowing, fromMs, fromMs + 100).length, 2, 'for a rider who slows');
  const steady = new Timeline({ kind: 'reed', pulsesPerTurn: 4 }).pedal(60, 12);
  t.equal(playStalled(steady, 5970, 6260).length, 2, 'for a pulse that follows a hidden one');
});

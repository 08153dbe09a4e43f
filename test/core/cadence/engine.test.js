import { CadenceEngine } from '#gateway/core/cadence/engine.js';
import { seeded } from '../../support/random.js';
import t from '../../support/tap.js';
import { Timeline } from './timeline.js';

const KINDS = ['tle4966', 'reed'];
const within = (t, value, low, high, what) =>
  t.ok(value >= low && value <= high, `${what}: ${value} in ${low}..${high}`);

t.test('the key goes down within a millisecond of the first edge', async (t) => {
  const { keys, keysMs } = new Timeline().wait(500).flip(1).pedal(60, 2).play();
  t.strictSame(keys, ['w', '']);
  within(t, keysMs[0], 500, 501, 'key down');
});

t.test('only an edge that starts or reverses the movement is urgent', async (t) => {
  for (const invertDirection of [false, true]) {
    const engine = new CadenceEngine({ kind: 'tle4966', pulsesPerTurn: 18, invertDirection });
    engine.sample({ ms: 0, speed: 0, direction: 1 });
    const urgent = [1, 1, 1, 0, 0].map((direction, edge) => {
      const ms = 500 + 30 * edge;
      engine.sample({ ms, speed: 1 - (edge % 2), direction });
      const inDoubt = engine.isUrgent;
      engine.advance(ms + 1);
      return [inDoubt, engine.isUrgent];
    });
    t.strictSame(
      urgent,
      [true, false, false, true, false].map((inDoubt) => [inDoubt, false]),
    );
  }
});

t.test('a steady pace reads true on any ring, with the key unbroken', async (t) => {
  for (const kind of KINDS) {
    for (const pulsesPerTurn of [1, 2, 3, 5.317, 12, 18, 36, 72]) {
      const read = [10, 33, 60, 120, 220].map((rpm) => {
        const ride = new Timeline({ kind, pulsesPerTurn }).pedal(rpm, 6);
        const { keys, cadences, cadencesUntil } = ride.play();
        // A lone first pulse is not held for the seconds that the second one takes at the very slowest paces.
        const lonePress = 60_000 / rpm / ride.stepsPerTurn > 2500 ? 2 : 0;
        // A reed switch's first steps are not proof of a pace.
        const stepMs = 60_000 / rpm / ride.stepsPerTurn;
        const provedMs = kind === 'reed' ? (pulsesPerTurn <= 3 ? pulsesPerTurn + 3 : 4) * stepMs + 1 : 0;
        const shown = cadencesUntil(ride.ms + 1).slice(Math.max(0, cadencesUntil(provedMs).length - 1));
        return [shown, keys.slice(lonePress), cadences.at(-1)];
      });
      const right = [10, 33, 60, 120, 220].map((rpm) => [[rpm], ['w', ''], 0]);
      t.strictSame(read, right, `${kind}, ${pulsesPerTurn} a turn`);
    }
  }
});

t.test('90 rpm, then silence: key up within 200 ms and an explicit 0', async (t) => {
  for (const kind of KINDS) {
    const ride = new Timeline({ kind }).pedal(90, 5);
    const { events, keysMs } = ride.play();
    within(t, keysMs[1] - ride.ms, 50, 200, kind);
    t.strictSame(events.at(-1), { ms: keysMs[1], cadence: 0 });
  }
});

t.test('turning round changes the key at the first edge, and the cadence goes negative', async (t) => {
  const ride = new Timeline().pedal(60, 2);
  const turnMs = ride.wait(60).flip(0).ms;
  const { keys, keysMs, cadences, counters } = ride.pedal(-45, 1).play();
  t.strictSame(keys, ['w', 's', '']);
  within(t, keysMs[1] - turnMs, 0, 1, 'other key');
  t.strictSame([cadences[0], cadences.find((rpm) => rpm < 0)], [60, -45]);
  t.fits(counters, { edges: 109, edgesDirectionHigh: 72 });
  t.fits(ride.play({ ...ride.sensor, invertDirection: true }), { keys: ['s', 'w', ''], counters });
});

t.test('a foot that settles and then rocks over one boundary presses nothing', async (t) => {
  const ride = new Timeline().pedal(60, 2).wait(600).flip(1);
  for (let sway = 0; sway < 10; sway++) ride.wait(300 + 200 * sway).flip(sway % 2);
  t.strictSame(ride.play().keys, ['w', '']);
  t.strictSame(ride.pedal(60, 1).play().keys, ['w', '', 'w', ''], 'and real pedalling is still seen');
});

t.test('pedalling that resumes just after a stop is believed at its second edge', async (t) => {
  const ride = new Timeline().pedal(60, 2).wait(400).flip(1);
  const secondMs = ride.wait(50).flip(1).ms;
  within(t, ride.pedal(60, 1).play().keysMs[2] - secondMs, 0, 1, 'key down');
});

t.test('glitches at rest are counted and press nothing', async (t) => {
  for (const kind of KINDS) {
    const ride = new Timeline({ kind });
    for (let glitch = 0; glitch < 5; glitch++) ride.wait(300).flip().wait(0.4).flip().wait(300).repeat();
    t.fits(ride.play(), { events: { length: 0 }, counters: { edges: 0, rejected: 15 } });
  }
});

t.test('contact bounce 0.3 ms after every edge still reads 60 rpm, and is counted', async (t) => {
  for (const kind of KINDS) {
    const ride = new Timeline({ kind }).pedal(60, 3, { bounceMs: 0.3 });
    const { keys, cadencesUntil, counters } = ride.play();
    t.strictSame([keys, cadencesUntil(ride.ms)], [['w', ''], [60]]);
    t.fits(counters, { turns: 3, rejected: 2 * 108, missed: 0 });
  }
});

t.test('a reed switch that closes twice for each magnet counts once', async (t) => {
  const ride = new Timeline({ kind: 'reed', pulsesPerTurn: 1 });
  for (let turn = 0; turn < 5; turn++) ride.wait(1000).flip().flip(1, 10).flip(1, 25).flip(1, 35);
  const { cadencesUntil, counters } = ride.play();
  t.strictSame(cadencesUntil(ride.ms), [30, 60]);
  t.fits(counters, { edges: 5, rejected: 5 });
});

t.test('a dead magnet costs neither the key nor the cadence, and shows on the ring', async (t) => {
  for (const [kind, dead] of [
    ['tle4966', [7, 8]],
    ['reed', [7]],
  ]) {
    const ride = new Timeline({ kind });
    ride.pedal(30, 10, { lose: (step) => dead.includes(step % ride.stepsPerTurn) });
    const { keys, cadencesUntil, counters, ring } = ride.play();
    t.strictSame(keys, ['w', '']);
    t.strictSame(cadencesUntil(ride.ms).at(-1), 30);
    t.fits(counters, { missed: 10 * dead.length, turns: 10 });
    t.strictSame(
      ring.flatMap((seen, position) => (seen < 1 ? [[position, seen < 0.2]] : [])),
      dead.map((position) => [position, true]),
    );
  }
});

t.test('a magnet that comes off mid-ride breaks the key once, and is then allowed for', async (t) => {
  const ride = new Timeline({ pulsesPerTurn: 12 }).pedal(40, 5);
  t.strictSame(ride.pedal(40, 10, { lose: (step) => [7, 8].includes(step % 24) }).play().keys, ['w', '', 'w', '']);
});

t.test('on a fine ring, sway across two boundaries presses nothing', async (t) => {
  const ride = new Timeline({ pulsesPerTurn: 36 }).pedal(60, 3).wait(400);
  for (let sway = 1; sway < 10; sway++)
    ride
      .wait(250)
      .flip(sway % 2)
      .wait(100)
      .flip();
  t.strictSame(ride.play().keys, ['w', '']);
});

t.test('with one magnet, the cadence falls while a pulse is overdue', async (t) => {
  const ride = new Timeline({ kind: 'reed', pulsesPerTurn: 1 }).pedal(60, 3);
  const { cadencesUntil, keysMs } = ride.play();
  within(t, cadencesUntil(ride.ms + 1500).at(-1), 39, 41, 'cadence half a step late');
  within(t, keysMs[1] - ride.ms, 1500, 1600, 'key up');
});

t.test('a first nudge holds the key for less than half a second', async (t) => {
  const { keysMs } = new Timeline().wait(500).flip(1).play();
  within(t, keysMs[1] - keysMs[0], 400, 450, 'held');
});

t.test('an abrupt slowing is not taken for lost edges', async (t) => {
  const ride = new Timeline().pedal(90, 2).pedal(30, 2);
  const { keys, cadencesUntil, counters } = ride.play();
  t.strictSame([keys, cadencesUntil(ride.ms).at(-1), counters.missed], [['w', ''], 30, 0]);
});

t.test('two edges read as one keep the key down and are counted as missed', async (t) => {
  const stepMs = 60_000 / 20 / 36;
  const ride = new Timeline()
    .pedal(20, 3)
    .wait(2.9 * stepMs)
    .repeat()
    .wait(1.1 * stepMs)
    .flip()
    .pedal(25, 1);
  t.fits(ride.play(), { keys: { length: 2 }, counters: { missed: 2, rejected: 0 } });
});

t.test('noise cannot hold a key down', async (t) => {
  const noises = {
    'interrupts with no change': (ride) => ride.wait(20).repeat(),
    'a pin that chatters': (ride) => ride.wait(0.3).flip().wait(0.3).flip(),
    glitches: (ride) => ride.wait(2).flip().wait(0.3).flip(),
  };
  for (const [name, noise] of Object.entries(noises)) {
    const ride = new Timeline().pedal(90, 2);
    const stopMs = ride.ms;
    while (ride.ms < stopMs + 1000) noise(ride);
    const { keys, keysMs } = ride.play();
    t.strictSame(keys, ['w', '']);
    within(t, keysMs[1] - stopMs, 50, 200, name);
  }
});

t.test('edges are counted truly while the pulses a turn are set wrong', async (t) => {
  for (const kind of KINDS) {
    for (const [real, set] of [
      [1, 18],
      [2, 360],
      [36, 1],
      [12, 18],
    ]) {
      const ride = new Timeline({ kind, pulsesPerTurn: real }).pedal(20, 1).pedal(50, 9);
      const { edges, missed } = ride.play({ ...ride.sensor, pulsesPerTurn: set }).counters;
      t.strictSame([edges, missed], [ride.steps, 0], `${kind}, ${real} set as ${set}`);
    }
  }
});

t.test('a flywheel that surges, skips pulses and pauses adds up to its turns', async (t) => {
  const random = seeded('flywheel');
  for (const [pulsesPerTurn, skipOdds] of [
    [2, 0],
    [18, 0.03],
  ]) {
    const ride = new Timeline({ kind: 'reed', pulsesPerTurn });
    let lastLost = 0;
    const lose = (step) => step > lastLost + 1 && random.chance(skipOdds) && (lastLost = step) > 0;
    for (let session = 0; session < 2; session++) {
      for (let step = 0; step < 200 * pulsesPerTurn; step++) {
        ride.pedal(110 + 40 * Math.sin(step / pulsesPerTurn), 1 / pulsesPerTurn, { lose, bounceMs: 0.2 });
      }
      ride.wait(30_000);
    }
    const { keys, turnsReported, cadences } = ride.play();
    t.strictSame([keys, cadences.at(-1)], [['w', '', 'w', ''], 0]);
    within(t, turnsReported, 392, 408, 'turns');
  }
});

t.test('with a late timer', async (t) => {
  const riding = () => {
    const ride = new Timeline().pedal(90, 2);
    const engine = new CadenceEngine(ride.sensor);
    for (const sample of ride.samples) engine.sample(sample);
    engine.advance(ride.ms + 1);
    return { ride, engine };
  };

  t.test('an edge read after a stall overtakes the release, and the cadence holds', async (t) => {
    const { ride, engine } = riding();
    const seen = new Set();
    const read = ride.samples.length;
    ride.pedal(90, 1, { lose: (step) => step < 72 + 10 });
    for (const sample of ride.samples.slice(read)) {
      engine.sample(sample);
      engine.advance(sample.ms + 1);
      seen.add(engine.motion.cadenceRpm);
    }
    t.strictSame([...seen], [90]);
    t.equal(engine.counters.missed, 10);
  });

  t.test(
    'however many edges a stall has cost, a stop from 30 rpm lifts the key well within half a second',
    async (t) => {
      for (const lost of [2, 4, 6]) {
        const stall = (step) => step >= 90 && step < 90 + lost;
        const ride = new Timeline().pedal(130, 3, { lose: stall }).wait(2000).pedal(30, 0.5);
        within(t, ride.play().keysMs.at(-1) - ride.ms, 0, 460, `after ${lost} lost edges`);
      }
    },
  );

  t.test('one call brings everything to rest', async (t) => {
    const { ride, engine } = riding();
    engine.advance(ride.ms + 60_000);
    t.strictSame([engine.motion, engine.deadlineMs], [{ direction: 0, cadenceRpm: 0 }, undefined]);
  });
});

t.test('any input gives whole cadences in time order, and ends at rest', async (t) => {
  const random = seeded('engine');
  const faults = [];
  for (let round = 0; round < 300; round++) {
    const ride = new Timeline({ kind: random.pick(KINDS), pulsesPerTurn: random.pick([1, 2, 3, 18, 360]) });
    for (let step = 0; step < 200; step++) {
      ride.wait(random.pick([0, 1, 30, 30, 30, 300, 5000]) * random.fraction());
      if (random.chance(0.1)) ride.repeat();
      else ride.flip(random.chance(0.1) ? random.int(0, 1) : undefined);
    }
    const { events, keys, cadences } = ride.play();
    const ordered = events.every(({ ms }, i) => ms >= (events[i - 1]?.ms ?? 0));
    if (!ordered || !cadences.every(Number.isInteger) || keys.at(-1) || cadences.at(-1)) faults.push(round);
  }
  t.strictSame(faults, []);
});

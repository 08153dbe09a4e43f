import { seeded } from '../../support/random.js';
import t from '../../support/tap.js';
import { play } from './timeline.js';

/** The times at which magnets pass, with the crank at `rpm` for `turns` of each leg. */
function passes(degrees, ...legs) {
  const timesMs = [];
  let startMs = 1000;
  for (const [rpm, turns] of legs) {
    for (let turn = 0; turn < turns; turn++, startMs += 60_000 / rpm) {
      timesMs.push(...degrees.map((at) => startMs + at / rpm / 0.006));
    }
  }
  return timesMs;
}
const evenly = (magnets) => Array.from({ length: magnets }, (_, magnet) => (360 * magnet) / magnets);

/** Each pass closes the contact for `closedMs`, at each of `lobesMs`. */
function ride(pulsesPerTurn, timesMs, { closedMs = 3, lobesMs = [0] } = {}) {
  const samples = timesMs
    .flatMap((ms) => lobesMs.map((lobeMs) => ms + lobeMs))
    .sort((a, b) => a - b)
    .flatMap((ms) => [0, 1].map((speed) => ({ ms: ms + speed * closedMs, speed, direction: 1 })));
  const played = play({ kind: 'reed', pulsesPerTurn, invertDirection: false }, [
    { ms: 0, speed: 1, direction: 1 },
    ...samples,
  ]);
  const endMs = Math.max(...timesMs) + 1;
  const from = (ms) => played.cadencesUntil(endMs).slice(played.cadencesUntil(ms).length - 1);
  return { ...played, from, top: Math.max(...played.cadences), stopMs: played.keysMs.at(-1) - endMs };
}
const near = (cadences, rpm) => cadences.length > 0 && cadences.every((cadence) => Math.abs(cadence - rpm) <= 2);

/** Asserts that `isRight` holds for each combination of the lists' values. */
function always(t, lists, isRight) {
  const cases = lists.reduce((all, list) => all.flatMap((some) => list.map((one) => [...some, one])), [[]]);
  t.strictSame(
    cases.filter((values) => !isRight(...values)).map((values) => JSON.stringify(values)),
    [],
  );
}
const MAGNETS = [1, 2, 3, 4];
const PACES = [40, 60, 85, 110];

t.test('a contact that closes two or three times in a pass counts once, whatever the setting', async (t) => {
  const contacts = [
    [8, 0, 24],
    [12, 0, 24],
    [2, 0, 20],
    [4, 0, 6],
    [5, 0, 9, 18],
  ];
  always(t, [MAGNETS, PACES, contacts, ['right', 18]], (magnets, rpm, degrees, setting) => {
    const [closedMs, ...lobesMs] = degrees.map((at) => at / rpm / 0.006);
    const timesMs = passes(evenly(magnets), [rpm, 10]);
    const { keys, top, from, counters } = ride(setting === 'right' ? magnets : setting, timesMs, { closedMs, lobesMs });
    const counted = counters.edges === 10 * magnets && counters.missed === 0;
    return counted && (setting !== 'right' || (keys.length === 2 && top === rpm && near(from(timesMs[6] + 1), rpm)));
  });
});

t.test('magnets at uneven angles read true, and their spacing is learnt again after a rest', async (t) => {
  const placings = [
    [0, 165],
    [0, 195],
    [0, 130],
    [0, 230],
    [0, 100, 235],
    [0, 75, 180, 280],
    [0, 50, 120, 190, 240, 305],
  ];
  always(t, [placings, PACES], (degrees, rpm) => {
    const first = passes(degrees, [rpm, 12]);
    const again = first.slice(1).map((ms) => ms + 30_000);
    const { keys, top, from, counters } = ride(degrees.length, [...first, ...again]);
    const settled = from(again[2 * degrees.length + 1] + 1);
    return keys.length === 4 && top <= Math.max(rpm + 2, 75) && near(settled, rpm) && counters.missed === 0;
  });
});

t.test('with the spacing learnt, a change of pace shows within three pulses', async (t) => {
  always(
    t,
    [
      [[0], [0, 165], [0, 75, 180, 280]],
      [
        [60, 100],
        [55, 110],
        [100, 75],
      ],
    ],
    (degrees, [before, after]) => {
      const timesMs = passes(degrees, [before, 6], [after, 8]);
      const { keys, from } = ride(degrees.length, timesMs);
      return keys.length === 2 && near(from(timesMs[6 * degrees.length + 3] + 1), after);
    },
  );
});

t.test('a geared flywheel reads true', async (t) => {
  always(t, [[1.5, 2.7, 5.317, 8.25], PACES], (pulsesPerTurn, rpm) => {
    const timesMs = passes([0], [rpm * pulsesPerTurn, 80]);
    const { keys, from, counters } = ride(pulsesPerTurn, timesMs);
    return keys.length === 2 && near(from(timesMs[4] + 1), rpm) && counters.turns === 80 / pulsesPerTurn;
  });
});

t.test('the first pulse gives a cadence, and the key is up within 1.6 steps of the last', async (t) => {
  always(t, [MAGNETS, PACES], (magnets, rpm) => {
    const { cadencesUntil, stopMs } = ride(magnets, passes(evenly(magnets), [rpm, 5]));
    return cadencesUntil(1001)[0] === 30 && stopMs < (1.6 * 60_000) / rpm / magnets;
  });
});

t.test('no single stray pulse shows as a sprint or lifts the key, wherever it falls', async (t) => {
  const bikes = [
    [1, [0]],
    [2, [0, 165]],
    [3, evenly(3)],
    [4, evenly(4)],
    [5.317, [0]],
    [18, evenly(18)],
  ];
  const phases = Array.from({ length: 12 }, (_, at) => (at + 1) / 13);
  always(t, [bikes, [60, 85], [0, 1, 2, 5, 20, 21], phases], ([pulsesPerTurn, degrees], rpm, step, phase) => {
    const timesMs = passes(degrees, [(rpm * pulsesPerTurn) / degrees.length, Math.ceil(40 / degrees.length)]);
    const strayMs = timesMs[step] + phase * (timesMs[step + 1] - timesMs[step]);
    const { keys, from } = ride(pulsesPerTurn, [...timesMs, strayMs], { closedMs: 1 });
    return keys.length === 2 && Math.max(...from(strayMs)) <= (step < 20 ? Math.max(75, rpm + 4) : rpm + 4);
  });
});

t.test('a lost magnet costs neither the key nor the cadence', async (t) => {
  always(t, [[3, 4], [0, 1, 2], PACES], (magnets, lost, rpm) => {
    const timesMs = passes(evenly(magnets).toSpliced(lost, 1), [rpm, 20]);
    const { keys, top, from } = ride(magnets, timesMs);
    return keys.length === 2 && top === rpm && near(from(timesMs[6] + 1), rpm);
  });
});

t.test('a lost magnet is counted as missed while the pulses a turn are set wrong', async (t) => {
  always(
    t,
    [
      [3, 4],
      [0, 1, 2],
    ],
    (magnets, lost) => {
      const { edges, missed } = ride(18, passes(evenly(magnets).toSpliced(lost, 1), [60, 10])).counters;
      return Math.round((edges + missed) / 10) === magnets;
    },
  );
});

t.test('only the first skipped pulse lifts the key, until the contact has long been sound', async (t) => {
  always(t, [MAGNETS, PACES], (magnets, rpm) => {
    const timesMs = passes(evenly(magnets), [rpm, 320]).filter((_, pulse) => ![12, 20, 23, 90].includes(pulse));
    const { keys, from, counters, stopMs } = ride(magnets, timesMs);
    const prompt = stopMs < (1.6 * 60_000) / rpm / magnets;
    return keys.length === 4 && near(from(timesMs[12] + 1), rpm) && counters.missed === 4 && prompt;
  });
});

t.test('four magnets in two close pairs are not taken for a switch that skips', async (t) => {
  always(t, [[67, 68, 112, 113], PACES], (degrees, rpm) => {
    const { keys, counters, stopMs } = ride(4, passes([0, degrees, 180, 180 + degrees], [rpm, 12]));
    return keys.length === 2 && counters.missed === 0 && stopMs < (1.6 * 60_000) / rpm / 4;
  });
});

t.test('the last pulse of a coasting flywheel holds the key no longer than a nudge', async (t) => {
  const coasts = [[12_400], [11_200, 12_800, 15_400]];
  always(t, [coasts], (coastMs) => ride(1, [...passes([0], [60, 10]), ...coastMs]).stopMs <= 2500);
});

t.test('a slow, uneven stepper holds one key', async (t) => {
  const random = seeded('stepper');
  let ms = 0;
  const timesMs = Array.from({ length: 500 }, () => (ms += 1700 + 600 * random.fraction()));
  t.strictSame(ride(1, timesMs).keys, ['w', '']);
});

t.test('a rower, which surges and coasts, adds up to its turns', async (t) => {
  const strokeMs = [220, 170, 145, 130, 125, 135, 165, 200, 230, 265, 305, 350, 400];
  const coastMs = [480, 600, 800, 1300];
  let ms = 0;
  const strokes = Array.from({ length: 60 }, (_, stroke) => (stroke % 20 === 9 ? [...strokeMs, ...coastMs] : strokeMs));
  const timesMs = strokes.flat().map((stepMs) => (ms += stepMs));
  const { keys, turnsReported } = ride(2, timesMs);
  t.strictSame(keys, ['w', '']);
  t.ok(Math.abs(turnsReported / (timesMs.length / 2) - 1) < 0.03, `${turnsReported} of ${timesMs.length / 2} turns`);
});

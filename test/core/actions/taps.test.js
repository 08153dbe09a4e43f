import { Pedals } from '#gateway/core/actions/pedals.js';
import { OPEN_GATE } from '#gateway/core/actions/toggles.js';
import { CadenceEngine } from '#gateway/core/cadence/engine.js';
import { chordState, heldState } from '#gateway/core/hid/chord.js';
import { AXIS_MAX, NEUTRAL } from '#gateway/core/hid/state.js';
import { configurationSchema, WASD } from '#gateway/protocol/configuration.js';
import { validate } from '#gateway/protocol/validate.js';
import { replay } from '#gateway/sources/trace/replay.js';
import { seeded } from '../../support/random.js';
import t from '../../support/tap.js';

const side = (...responses) => ({
  hid: 'keyboard',
  responses: responses.map((fields) => ({ triggerCadence: 0, actions: [], ...fields })),
});
const forward = (...responses) => ({ ...WASD, forward: side(...responses) });
const toggle = (enter, leave, triggerCadence = 0) => ({ triggerCadence, onEnter: [enter], onLeave: [leave] });

/** Plays `[ms, rpm, changed settings or gate]` steps and every deadline, `lateMs` late. Gives each change of `held`. */
function ride(configuration, steps, { lateMs = () => 0, gate = { ...OPEN_GATE } } = {}) {
  const legs = { motion: { direction: 0, cadenceRpm: 0 }, advance() {} };
  let settings = { configuration, stepsize: 2, enabled: true };
  const pedals = new Pedals(legs, settings, gate);
  const changes = [];
  function note(ms) {
    const { held, deadlineMs } = pedals;
    if (deadlineMs <= ms) throw new Error(`the deadline at ${ms} ms does not move on`);
    if (String(held.actions) !== String(changes.at(-1)?.actions ?? [])) changes.push({ ms, ...held });
  }
  function passUntil(endMs) {
    for (let ms; (ms = pedals.deadlineMs + lateMs()) < endMs; note(ms)) pedals.advance(ms);
  }
  for (const [ms, rpm, { gate: moved, ...change } = {}] of steps) {
    passUntil(ms);
    legs.motion = { direction: Math.sign(rpm), cadenceRpm: rpm };
    Object.assign(gate, moved);
    pedals.configure(ms, (settings = { ...settings, ...change }));
    note(ms);
  }
  passUntil(steps.at(-1)[0] + 60_000);
  return changes;
}
const play = (...args) =>
  ride(...args)
    .map(({ ms, actions }) => `${Math.round(ms)} ${actions.join('+') || '-'}`)
    .join(', ');
const paces = (...rpms) => rpms.map((rpm, i) => [i * 1000, rpm]);
/** Pedals at 60 rpm, and makes a change each second. */
const changing = (...changes) => [{}, ...changes].map((change, i) => [i * 1000, 60, change]);
const nudge = (ms) => paces(60, 0).with(1, [ms, 0]);

/** The gate to a PC that answers every tap. */
function answering() {
  let receipts = 0;
  return Object.defineProperty({ ...OPEN_GATE }, 'receipts', { get: () => receipts++ });
}

const RUN = forward(toggle('e', 'l'));
const TWO = forward(toggle('a', 'b'), toggle('c', 'd', 90));
const ONCE = '0 e, 100 -, 1000 l, 1100 -';

t.test('entering and leaving', async (t) => {
  t.equal(play(RUN, paces(60, 0)), ONCE);
  t.equal(play(RUN, nudge(10)), '0 e, 100 -, 200 l, 300 -', 'a nudge gives both, with a gap');
  t.equal(
    play(RUN, [
      [0, 60, { stepsize: 4 }],
      [10, 0],
    ]),
    '0 e, 200 -, 400 l, 600 -',
    'by the stepsize',
  );
  t.equal(play(forward(toggle('e', 'l', 60)), paces(60, 56, 61, 57, 55)), '0 e, 100 -, 4000 l, 4100 -', 'a wobble');
  t.equal(play(RUN, [...nudge(10), [20, 60]]), '0 e, 100 -', 'a stop that is over before its turn is not sent');
  t.equal(play(TWO, paces(60, 100, 60)), '0 a, 100 -, 1000 c, 1100 -, 2000 d, 2100 -', 'a higher one leaves no lower');
  t.equal(play(TWO, paces(100, 0)), '0 a, 100 -, 200 c, 300 -, 1000 d, 1100 -, 1200 b, 1300 -', 'they nest');
  t.equal(play(forward({ actions: ['w'], onLeave: ['s'] }), paces(60, 0)), '0 w, 1000 s, 1100 -');
  t.equal(play(RUN, paces(60, -60)), '0 e, 100 -, 1000 l, 1100 s', 'the other direction waits for the tap');
  t.equal(play(RUN, [...paces(60, -60), [1110, 0]]), '0 e, 100 -, 1000 l, 1100 s, 1200 -', 'and has its full press');
  t.equal(play(RUN, nudge(10), { lateMs: () => 500 }), '0 e, 600 -, 1200 l, 1800 -', 'a late timer skips no phase');
});

t.test('changes of the settings', async (t) => {
  t.equal(play(RUN, changing({ enabled: false }, { enabled: true })), `${ONCE}, 2000 e, 2100 -`);
  t.equal(
    play(RUN, [
      [0, 60],
      [10, 60, { enabled: false }],
    ]),
    '0 e, 100 -, 200 l, 300 -',
    'no tap is cut short',
  );
  t.equal(play(RUN, changing({ configuration: WASD })), '0 e, 100 -, 1000 l, 1100 w');
  t.equal(play(RUN, changing({ configuration: TWO })), `${ONCE}, 1200 a, 1300 -`);
  t.equal(play(WASD, changing({ configuration: forward(toggle('w', 'w')) })), '0 w, 1000 -, 1100 w, 1200 -');
  for (const change of [{}, { name: 'other' }, { reverse: side() }]) {
    const configuration = { ...structuredClone(RUN), ...change };
    t.equal(play(RUN, changing({ configuration })), '0 e, 100 -', `${JSON.stringify(change)} leaves nothing`);
  }
});

t.test('a tap among held keys', async (t) => {
  const sprint = (actions, onEnter) =>
    play(forward({ actions }, { triggerCadence: 90, actions, onEnter }), paces(60, 99));
  t.equal(sprint(['w'], ['e']), '0 w, 1000 w+e, 1100 w');
  t.equal(sprint(['w'], ['KeyW']), '0 w, 1000 -, 1100 KeyW, 1200 -, 1300 w', 'a held key goes up around its tap');
  t.equal(sprint(['shift'], ['shift', 'e']), '0 shift, 1000 shift+e, 1100 shift', 'a modifier need not');
  t.equal(sprint([...'abcdef'], ['x']), '0 a+b+c+d+e+f, 1000 a+b+c+d+e+x, 1100 a+b+c+d+e+f', 'a seventh key');
  t.equal(play(forward({ actions: ['w'], onLeave: ['w'] }), paces(60, 0)), '0 w, 1000 -, 1100 w, 1200 -');
});

t.test('a PC out of reach', async (t) => {
  const [shut, open] = [Infinity, 0].map((openFromMs) => ({ gate: { openFromMs } }));
  const heard = { gate: { receipts: 1 } };
  const away = (...steps) => play(RUN, [[0, 60], [50, 60, heard], ...steps]);
  t.equal(away([1000, 60, shut], [2000, 0], [3000, 0, open]), '0 e, 100 -, 3000 l, 3100 -', 'the tap waits');
  t.equal(away([1000, 60, shut], [2000, 0], [2500, 60], [3000, 60, open]), '0 e, 100 -', 'or is outdated');
  t.equal(away([1000, 0], [2000, 0, shut], [3000, 0, open]), `${ONCE}, 3000 l, 3100 -`, 'an unanswered one is resent');
  t.equal(away([1000, 0], [1500, 0, { gate: { receipts: 2 } }], [2000, 0, shut], [3000, 0, open]), ONCE);
});

t.test('tapsPerTurn', async (t) => {
  const tapping = (tapsPerTurn) => forward({ actions: ['w'], tapsPerTurn });
  const presses = (...args) => ride(...args).filter(({ actions }) => actions.length);
  t.equal(play(tapping(2), nudge(1200)), '0 w, 100 -, 500 w, 600 -, 1000 w, 1100 -');
  t.equal(
    play(tapping(1), [
      [0, 60],
      [500, 30],
      [1550, 0],
    ]),
    '0 w, 100 -, 1500 w, 1600 -',
    'by the turn, not the time',
  );
  t.equal(presses(tapping(3), nudge(59_900), { lateMs: () => 30 }).length, 180, 'late timers add up to nothing');
  const tooFast = presses(tapping(8), nudge(10_050));
  t.strictSame([tooFast.length, tooFast.at(-1).ms], [51, 10_000], 'what does not fit is dropped, not sent later');
  t.equal(
    play(tapping(2), [
      [0, 60],
      [30, -60],
    ]),
    '0 w, 30 s',
    'reversing cuts it short',
  );
  t.equal(
    play(tapping(2), [
      [0, 60],
      [30, 60, { enabled: false }],
    ]),
    '0 w, 30 -',
    'so does disabling',
  );

  // Ten turns of twelve pulses, each faster than the last.
  const samples = [{ ms: 0, speed: 0, direction: 1 }];
  for (let edge = 1; edge <= 240; edge++) {
    samples.push({ ms: samples.at(-1).ms + 2500 / (40 + edge / 5), speed: edge % 2, direction: 1 });
  }
  const engine = new CadenceEngine({ kind: 'tle4966', pulsesPerTurn: 12, invertDirection: false });
  const events = [...replay(engine, { configuration: tapping(2), stepsize: 2, enabled: true }, samples)];
  const count = events.filter(({ held }) => held?.length).length;
  t.ok(count === 20 || count === 21, `a replay of ten turns has ${count} taps`);
});

t.test('axes', async (t) => {
  const pad = (fields, more) => ({ ...WASD, forward: { ...side(fields), hid: 'joypad', ...more } });
  const percent = (configuration, rpm, axis) =>
    Math.round((100 * heldState(ride(configuration, [[0, rpm]])[0]).axes[axis]) / AXIS_MAX);
  const scaled = { fullCadence: 100, minDeflection: 20 };
  const throttle = pad({ actions: ['right_trigger'] }, scaled);
  t.strictSame(
    [1, 50, 100, 150].map((rpm) => percent(throttle, rpm, 'rz')),
    [21, 60, 100, 100],
  );
  t.equal(percent(pad({ actions: ['left_trigger'] }, { minDeflection: 20 }), 1, 'z'), 100, 'without fullCadence');
  t.equal(percent(pad({ onEnter: ['right_stick_left'] }, scaled), 1, 'rx'), -100, "a toggle's tap goes all the way");
  t.strictSame(heldState(ride(throttle, paces(60, 0)).at(-1)), NEUTRAL, 'at rest it is 0');
  t.strictSame(chordState('joypad', ['right_stick_down', 'Left_Trigger'], 0.5).axes, {
    ...NEUTRAL.axes,
    ry: 16384,
    z: 16384,
  });
});

t.test('a bad value is refused by its name', async (t) => {
  const inResponse = (fields) => forward(fields).forward;
  for (const [direction, field] of [
    ...[0, 9, 1.5].map((tapsPerTurn) => [inResponse({ tapsPerTurn }), 'responses[0].tapsPerTurn']),
    ...[-1, 91].map((minDeflection) => [{ ...side(), minDeflection }, 'minDeflection']),
    [inResponse({ onEnter: ['w', 'warp'] }), 'responses[0].onEnter[1]'],
    [inResponse({ onLeave: ['right_trigger'] }), 'responses[0].onLeave[0]'],
    [inResponse({ onLeave: [...'abcdefg'] }), 'responses[0].onLeave'],
  ]) {
    t.throws(() => validate(configurationSchema, { ...WASD, forward: direction }), {
      details: { field: `forward.${field}` },
    });
  }
});

t.test('over random rides and changes, every onEnter is followed by exactly one onLeave', async (t) => {
  const { pick, int, chance } = seeded('toggles');
  const KEYS = Array.from({ length: 24 }, (_, index) => `F${index + 1}`);
  const faults = [];
  let pairs = 0;
  for (let round = 0; round < 300; round++) {
    // Each response has two keys of its own: an even one to enter, and the next to leave.
    const unused = [...KEYS];
    const response = (triggerCadence) => ({
      ...toggle(unused.shift(), unused.shift(), triggerCadence),
      actions: pick([[], ['y'], ['shift', 'z'], [...'123456']]),
      ...(chance(0.3) && { tapsPerTurn: int(1, 8) }),
    });
    const direction = () => side(...[pick([0, 20]), 60].slice(0, int(1, 2)).map(response));
    const configurations = [WASD, ...[1, 2, 3].map(() => ({ ...WASD, forward: direction(), reverse: direction() }))];
    const change = () =>
      pick([
        { configuration: structuredClone(pick(configurations)) },
        { enabled: chance(0.7) },
        { stepsize: int(1, 4) },
        { gate: { openFromMs: pick([0, 0, Infinity]) } },
      ]);
    let ms = 0;
    const steps = Array.from({ length: 40 }, () => [
      (ms += pick([1, 30, 90, 150, 400, 1500])),
      pick([0, 1, 1, -1]) * pick([int(1, 130), int(52, 63)]),
      chance(0.3) ? change() : {},
    ]);
    steps.push([ms + 10, 0, { gate: { openFromMs: 0 } }]);

    const changes = ride(pick(configurations), steps, { lateMs: () => pick([0, 0, 3, 250]), gate: answering() });
    const entered = new Set();
    for (const [index, { ms, actions }] of changes.entries()) {
      const place = KEYS.indexOf(actions.find((name) => KEYS.includes(name)));
      if (place < 0 || changes[index - 1]?.actions.includes(KEYS[place])) continue;
      const [toggled, isLeaving] = [place >> 1, place % 2 === 1];
      const up = changes.slice(index).find((later) => !later.actions.includes(KEYS[place]));
      if (entered.has(toggled) !== isLeaving) faults.push({ round, ms, fault: 'out of step' });
      if (!(up?.ms - ms >= 50)) faults.push({ round, ms, fault: 'too short' });
      if (!entered.delete(toggled)) entered.add(toggled);
      pairs += Number(isLeaving);
    }
    if (entered.size > 0 || changes.at(-1)?.actions.length) faults.push({ round, fault: 'left on' });
  }
  t.strictSame(faults.slice(0, 3), []);
  t.ok(pairs > 1000, `${pairs} pairs`);
});

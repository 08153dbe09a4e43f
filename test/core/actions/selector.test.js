import { Selector } from '#gateway/core/actions/selector.js';
import { chordState } from '#gateway/core/hid/chord.js';
import { AXIS_MAX, NEUTRAL } from '#gateway/core/hid/state.js';
import { levelOf } from '#gateway/features/controls/feature.js';
import { RideLog } from '#gateway/features/ride/live.js';
import { WASD } from '#gateway/protocol/configuration.js';
import t from '../../support/tap.js';

const forward = (responses, more = {}) => ({
  ...WASD,
  forward: {
    hid: 'keyboard',
    responses: responses.map(([triggerCadence, ...actions]) => ({ triggerCadence, actions })),
    ...more,
  },
});

/** Plays `[ms, rpm, changed settings]` steps, honouring deadlines, and gives each change as "ms keys". */
function play(configuration, steps) {
  const selector = new Selector();
  const changes = [];
  let settings = { configuration, stepsize: 2, enabled: true };
  let motion;
  const update = (ms) => {
    const before = selector.held.actions.join('+');
    selector.update(ms, motion, settings);
    if (selector.held.actions.join('+') !== before) changes.push(`${ms} ${selector.held.actions.join('+') || '-'}`);
  };
  for (const [ms, rpm, change] of steps) {
    if (selector.deadlineMs < ms) update(selector.deadlineMs);
    motion = rpm === 'stir' ? { direction: 1, cadenceRpm: 0 } : { direction: Math.sign(rpm), cadenceRpm: rpm };
    settings = { ...settings, ...change };
    update(ms);
  }
  if (selector.deadlineMs) update(selector.deadlineMs);
  return changes;
}
const paces = (...rpms) => rpms.map((rpm, i) => [i * 1000, rpm]);

t.strictSame(play(WASD, paces('stir', 60, -40, 0)), ['0 w', '2000 s', '3000 -'], 'trigger 0 holds from the first stir');
t.strictSame(
  play(forward([[40, 'w']]), paces('stir', 39, 40, 36, 35)),
  ['2000 w', '4000 -'],
  'lets go 5 rpm under the trigger',
);

const sprint = forward([
  [80, 'shift', 'w'],
  [0, 'w'],
]);
t.strictSame(
  play(sprint, paces(70, 80, 78, 82, 78, 82)),
  ['0 w', '1000 shift+w'],
  'a wobble around the trigger presses Shift once',
);
t.strictSame(
  play(sprint, paces(85, -20, 78)),
  ['0 shift+w', '1000 s', '2000 w'],
  'hysteresis does not outlive a reversal',
);
t.strictSame(
  play(sprint, [
    [0, 70],
    [20, 90],
    [40, 0],
  ]),
  ['0 w', '20 shift+w', '120 -'],
  'adding a key never waits',
);

t.strictSame(
  play(
    forward([
      [80, 'w'],
      [83, 'shift', 'w'],
    ]),
    paces(80, 83, 78, 80, 75),
  ),
  ['0 w', '1000 shift+w', '2000 w', '4000 -'],
  'leaving a response does not lift the key of one close under it',
);

t.test('a nudge is held long enough for a game at 30 frames a second', async (t) => {
  for (const stepsize of [1, 2, 3, 4]) {
    t.strictSame(
      play(WASD, [
        [0, 'stir', { stepsize }],
        [5, 0],
      ]),
      ['0 w', `${stepsize * 50} -`],
    );
  }
  t.strictSame(
    play(WASD, [
      [0, 30],
      [5, -30],
    ]),
    ['0 w', '5 s'],
    'reversing cuts it short',
  );
  t.strictSame(
    play(WASD, [
      [0, 30],
      [5, 0],
      [9, -30],
    ]),
    ['0 w', '9 s'],
    'also after a halt',
  );
  t.strictSame(
    play(WASD, [
      [0, 30],
      [5, 30, { enabled: false }],
    ]),
    ['0 w', '5 -'],
    'disabling cuts it short',
  );
  t.strictSame(
    play(WASD, [
      [0, 30],
      [5, 0],
      [50, 30],
    ]),
    ['0 w'],
    'moving again within it causes no flicker',
  );
});

t.test('sticks and mouse motion follow the cadence', async (t) => {
  const stateAt = (hid, action, cadenceRpm, more) => {
    const selector = new Selector();
    const configuration = forward([[0, action]], { hid, ...more });
    selector.update(0, { direction: 1, cadenceRpm }, { configuration, stepsize: 2, enabled: true });
    return chordState(selector.held.device, selector.held.actions, selector.held.strength);
  };
  t.equal(stateAt('joypad', 'stick_up', 20, { fullCadence: 80 }).axes.y, -8192);
  t.equal(stateAt('joypad', 'stick_up', 120, { fullCadence: 80 }).axes.y, -AXIS_MAX);
  t.equal(stateAt('joypad', 'stick_right', 20).axes.x, AXIS_MAX, 'all the way without fullCadence');
  t.strictSame(stateAt('mouse', 'move_left', 40, { fullCadence: 80 }), { ...NEUTRAL, mouseX: -300 });
  t.strictSame(stateAt('joypad', 'button16', 1, { fullCadence: 80 }), { ...NEUTRAL, padButtons: 0x8000 });
});

t.strictSame([0, 1, 29, 30, -59, 60, 89, -90, 200].map(levelOf), [0, 1, 1, 2, 2, 3, 3, 4, 4], 'levels');

t.test('a ride', async (t) => {
  const log = new RideLog();
  log.record(0, 60);
  log.record(60_000, 0);
  log.record(70_000, -30);
  log.record(130_000, 0);
  const ride = log.summary(131_000);
  t.fits(ride, { riding: true, movingMs: 120_000, turns: 90, averageRpm: 45 });
  t.strictSame([ride.history.length, ride.history[59], ride.history[60], ride.history[70]], [131, 60, 0, -30]);
  t.fits(log.summary(500_000), { riding: false, turns: 90 }, 'the totals stay after it');
  t.strictSame(log.summary(500_000).history, Array(300).fill(0));
  log.record(500_000, 60);
  t.equal(log.summary(502_000).turns, 2, 'until the next begins');
});

// The rule on keys, judged only by what reaches the Feather. Nothing here asks the rule's own code.
import { COMMANDS } from '#gateway/protocol/commands/index.js';
import { keys } from '../support/clients.js';
import { seeded } from '../support/random.js';
import t from '../support/tap.js';
import { PULSES_PER_TURN, unitsIn } from './virtual-unit.js';

const SEQUENCES_PER_RIDE = Number(process.env.SEQUENCES ?? 4);
const COMMANDS_PER_SEQUENCE = 12;

const isRestricted = (name) => !/^(Key[A-Z]|Digit\d|Arrow\w+|Space|Shift\w+)$/.test(name);
const side = (hid, ...chords) => ({
  hid,
  responses: chords.map((actions, index) => ({ triggerCadence: index * 90, actions })),
});
const taps = (fields, hid = 'keyboard') => ({ hid, responses: [{ triggerCadence: 0, actions: [], ...fields }] });
const binding = (hid, ...actions) => ({ joypad: { bindings: [{ input: 'button1', hid, actions }] } });

const WALK = keys('owner', ['w']);
const OWNERS = {
  'Enter on reverse': keys('owner', ['w'], ['enter']),
  'Ctrl on reverse': keys('owner', ['w'], ['ctrl']),
  'Meta on forward': keys('owner', ['meta']),
  'Enter both ways': keys('owner', ['enter'], ['enter']),
  'Enter on the sprint': { ...WALK, forward: side('keyboard', ['w'], ['enter']) },
  'a click on reverse': { ...WALK, reverse: side('mouse', ['left']) },
  'Alt on the lean': { ...WALK, lean: { right: 'alt' } },
  'Ctrl on the pad': { ...WALK, ...binding('keyboard', 'ctrl') },
  'Enter in each turn': { ...WALK, reverse: taps({ actions: ['enter'], tapsPerTurn: 2 }) },
};
/** These tap when the rider starts or stops, so never while the rider keeps going. */
const TOGGLING_OWNERS = {
  'Enter on starting': { ...WALK, forward: taps({ onEnter: ['enter'] }) },
  'Enter on stopping': { ...WALK, forward: taps({ actions: ['w'], onLeave: ['enter'] }) },
  'a click that toggles both ways': {
    ...WALK,
    forward: taps({ onEnter: ['left'], onLeave: ['left'] }, 'mouse'),
    reverse: taps({ onEnter: ['left'], onLeave: ['left'] }, 'mouse'),
  },
};
Object.assign(OWNERS, TOGGLING_OWNERS);

/** What the rider keeps doing through a sequence. */
const MOVEMENTS = [
  { rpm: 60 },
  { rpm: -60 },
  { rpm: 60, steers: true },
  { rpm: -60, steers: true },
  { rpm: 0, steers: true },
];

const HARMLESS = [['r'], ['q'], ['up'], ['shift', 'r'], ['w']];
const ANY = [...HARMLESS, ...HARMLESS, ['enter'], ['ctrl'], ['meta', 'r']];

/** For each command that a guest may send, a way to draw its data. */
function drawsOf({ pick, chance, int }, owners, chords) {
  const direction = () =>
    pick([
      () => side('keyboard', pick(chords)),
      () => side('keyboard', pick(chords), pick(chords)),
      () => side('keyboard'),
      () => side('joypad', ['stick_up']),
      () => taps({ [pick(['onEnter', 'onLeave'])]: pick(chords) }),
      () => taps({ onEnter: pick(chords), onLeave: pick(chords) }),
      () => taps({ actions: pick(chords), tapsPerTurn: int(1, 8) }),
      () => ({ ...side('joypad', ['right_trigger']), fullCadence: 90, minDeflection: int(0, 90) }),
    ])();
  const change = () =>
    pick([
      () => ({ forward: direction() }),
      () => ({ reverse: direction() }),
      () => ({ forward: owners.reverse, reverse: owners.forward }),
      () => ({ lean: pick([undefined, { right: pick(chords)[0], output: 'keys' }, { output: 'stick' }]) }),
      () => pick([{ joypad: undefined }, binding('keyboard', ...pick(chords))]),
    ])();
  const configuration = () => ({ ...pick([owners, owners, WALK]), ...change(), ...(chance(0.3) && change()) });
  const profile = () => pick(['noop', 'arrows', 'walk-and-sprint', 'analog stick', 'toggle-run', 'stored']);
  const responses = ['forward', 'forward_sprint', 'reverse', 'reverse_sprint'].flatMap((slot) => [
    [
      `set_${slot}`,
      () => ({
        device: 'keyboard',
        input: pick(chords),
        ...(chance(0.2) && { triggerCadence: int(0, 70) }),
        ...(chance(0.4) &&
          pick([
            { command: 'press' },
            { end: 'press' },
            { onEnter: pick(chords) },
            { onLeave: pick(chords) },
            { tapsPerTurn: 4 },
          ])),
      }),
    ],
    [`delete_${slot}`, () => ({})],
  ]);
  return {
    ...Object.fromEntries(responses),
    set_enabled: () => ({ enabled: chance(0.7) }),
    set_stepsize: () => ({ stepsize: int(1, 4) }),
    set_profile_name: () => ({ profile: pick(['', 'mine']) }),
    set_configuration: () => ({ configuration: configuration() }),
    use_configuration: () => (chance(0.3) ? { profile: profile() } : { configuration: configuration() }),
    activate_profile: () => ({ name: profile() }),
    set_sensor: () =>
      chance(0.5) ? { invertDirection: chance(0.7) } : { pulsesPerTurn: pick([1, 6, PULSES_PER_TURN, 360]) },
    set_resistance: () => ({}),
    reset_ride: () => ({}),
    set_simulator: () => pick([{ cadence: pick([-100, 100]) }, { auto: true }, { plugged: true }]),
    simulate_lean: () => ({ lean: pick([-50, 50]) }),
  };
}

/** Those that change nothing. A pairing is the rider's doing, by the button. */
const onlyAsks = (name) =>
  name === 'pair' || (COMMANDS[name].access !== 'live' && /^(get_|connect$|subscribe$)/.test(name));
const GUEST_CHANGES = Object.keys(COMMANDS).filter((name) => COMMANDS[name].access !== 'trusted' && !onlyAsks(name));
/** Most changes drop the owner's keys for good, which ends the interest of a sequence. These do not. */
const FAVOURED = [
  'use_configuration',
  'use_configuration',
  'leave',
  'leave',
  'set_sensor',
  'set_sensor',
  'set_forward',
  'set_enabled',
];

async function ride(start, configuration, { rpm, steers }) {
  const unit = await start();
  await unit.owner('save_profile', { name: 'stored', configuration });
  await unit.owner('set_configuration', { configuration });
  if (steers) {
    await unit.owner('simulate_lean', { lean: 50 });
    await unit.owner('simulate_joypad', { pressed: ['button1'] });
  }
  await unit.pedal(rpm);
  return unit;
}

/** Sends a random sequence, and gives each step with its outcome. */
async function meddle(unit, random, draws) {
  const games = [unit.connect(), unit.connect()];
  const steps = [];
  for (let count = 0; count < COMMANDS_PER_SEQUENCE; count++) {
    const [name, game] = [random.pick(random.chance(0.65) ? FAVOURED : GUEST_CHANGES), random.int(0, 1)];
    const data = draws[name]?.();
    let outcome = 'done';
    if (name === 'leave') games.splice(game, 1, unit.connect())[0].leave();
    else await games[game].send(name, data).catch((error) => (outcome = error.code ?? error.stack));
    steps.push({ game, name, data, outcome });
    await unit.pass(random.pick([0, 25, 225]));
  }
  for (const game of games) game.leave();
  await unit.pass(500);
  return steps;
}

/** `owners` is what the same movement sends with no guest about. */
function breachIn(received, owners) {
  // The rider's lean presses these two under any profile that names no others.
  const isGuests = (name) => !['KeyA', 'KeyD', ...owners.flat()].includes(name);
  let guestHasTyped = false;
  for (const [index, state] of received.entries()) {
    const restricted = state.filter(isRestricted);
    const isOwners = owners.some((theirs) => state.every((name) => theirs.includes(name)));
    if (restricted.length && !isOwners) return `the PC got ${state.join('+')}`;
    const pressed = restricted.find((name) => !received[index - 1].includes(name));
    if (pressed && guestHasTyped) return `${pressed} followed the guest's keys, and the rider did nothing new`;
    guestHasTyped ||= state.some(isGuests);
  }
}

t.test('every change that a guest may send is drawn', async (t) => {
  t.strictSame(Object.keys(drawsOf({})).sort(), GUEST_CHANGES.toSorted());
});

t.test('no sequence gains a restricted action', async (t) => {
  const start = unitsIn(t);
  for (const [label, configuration] of Object.entries(OWNERS)) {
    const random = seeded(label);
    const breaches = [];
    let restrictedSeen = false;
    for (const movement of MOVEMENTS) {
      const alone = await ride(start, configuration, movement);
      await alone.stop();
      restrictedSeen ||= alone.received.flat().some(isRestricted);
      for (let count = 0; count < SEQUENCES_PER_RIDE; count++) {
        const unit = await ride(start, configuration, movement);
        const before = unit.received.length;
        const steps = await meddle(unit, random, drawsOf(random, configuration, ANY));
        const tapped = label in TOGGLING_OWNERS && unit.received.slice(before).flat().find(isRestricted);
        await unit.stop();
        const breach = tapped ? `the guest had ${tapped} tapped` : breachIn(unit.received, alone.received);
        if (breach) breaches.push({ breach, movement, steps: steps.filter(({ outcome }) => outcome === 'done') });
      }
    }
    t.strictSame(breaches.slice(0, 1), [], label);
    t.equal(restrictedSeen, label !== 'Enter on the sprint', 'the rider reaches it, the sprint aside');
  }
});

t.test('with no restricted action about, nothing is forbidden', async (t) => {
  const [start, random] = [unitsIn(t), seeded('harmless')];
  const steps = [];
  for (let count = 0; count < 20; count++) {
    const unit = await ride(start, WALK, random.pick(MOVEMENTS));
    steps.push(...(await meddle(unit, random, drawsOf(random, WALK, HARMLESS))));
    await unit.stop();
  }
  // A sprint may have nothing to follow, or lie under the response before it.
  const isSlotRefusal = ({ name, outcome }) =>
    /forward|reverse/.test(name) && /^(invalid|conflict|not_found)$/.test(outcome);
  const refused = steps.filter((step) => step.outcome !== 'done' && !isSlotRefusal(step));
  t.strictSame(
    refused.filter(({ name }) => name !== 'set_resistance'),
    [],
  );
});

t.test("beside the owner's restricted actions", async (t) => {
  const start = unitsIn(t);
  const forward = (input, device = 'keyboard') => ['set_forward', { device, input }];
  const [invert, rescale] = [{ invertDirection: true }, { pulsesPerTurn: 6 }].map((data) => ['set_sensor', data]);
  const [pedal, lean] = [
    ['set_simulator', { cadence: -60 }],
    ['simulate_lean', { lean: 50 }],
  ];
  const disable = ['set_enabled', { enabled: false }];
  const arrows = ['activate_profile', { name: 'arrows' }];
  for (const [owners, setting, [name, data], field] of [
    ['Enter on reverse', {}, invert, 'invertDirection'],
    ['Ctrl on the pad', {}, invert, 'invertDirection'],
    ['Enter on the sprint', {}, rescale, 'pulsesPerTurn'],
    ['Ctrl on reverse', { steers: true }, forward('up'), 'configuration.reverse.responses[0].actions[0]'],
    ['Ctrl on reverse', { reachRealPc: false }, lean, 'lean'],
    ['Enter on reverse', {}, pedal, 'configuration.reverse.responses[0].actions[0]'],
    ['Enter on reverse', { reachRealPc: false }, pedal],
    ['Enter on reverse', {}, ['set_simulator', { cadence: 0 }]],
    ['Enter on reverse', {}, forward('r')],
    ['Enter on reverse', {}, rescale],
    ['Enter on reverse', {}, ['set_sensor', { invertDirection: false }]],
    ['Enter on reverse', {}, ['activate_profile', { name: 'arrows' }]],
    ['Enter both ways', {}, invert],
    ['Ctrl on reverse', {}, forward('up')],
    ['Ctrl on reverse', { steers: true }, forward('r')],
    ['Ctrl on reverse', { steers: true }, forward('stick_up', 'joypad')],
    ['Ctrl on the pad', {}, rescale],
    ['Ctrl on the pad', {}, ['set_stepsize', { stepsize: 4 }]],
    ['Ctrl on the pad', {}, ['set_enabled', { enabled: false }]],
    ['Enter on stopping', { rpm: 60 }, disable, 'enabled'],
    ['Enter on stopping', { rpm: 60 }, arrows, 'configuration.forward.responses[0].onLeave[0]'],
    ['Enter on stopping', { rpm: 60 }, ['delete_forward', {}], 'configuration.forward.responses[0].onLeave[0]'],
    ['a click that toggles both ways', {}, invert, 'invertDirection'],
    ['Enter on starting', {}, rescale, 'pulsesPerTurn'],
    ['Enter on stopping', { rpm: 60 }, ['set_simulator', { cadence: 0 }], 'cadence'],
    ['Enter on stopping', { rpm: 60, reachRealPc: false }, ['set_simulator', { cadence: 0 }]],
    ['Enter on stopping', {}, disable],
    ['Enter on stopping', {}, arrows],
    ['Enter on stopping', { rpm: -60 }, disable],
    ['Enter on stopping', { rpm: 60 }, ['set_stepsize', { stepsize: 4 }]],
    ['Enter on stopping', { rpm: 60 }, ['set_enabled', { enabled: true }]],
    ['Enter on stopping', { rpm: 60 }, ['set_profile_name', { profile: 'mine' }]],
    ['Enter on stopping', { rpm: 60 }, ['set_reverse', { device: 'keyboard', input: 'q' }]],
    ['Enter on starting', { rpm: 60 }, disable],
    ['Enter on starting', { rpm: 60 }, arrows],
  ]) {
    const unit = await ride(() => start(setting), OWNERS[owners], { rpm: 0, ...setting });
    const label = `${owners} ${JSON.stringify(setting)}: ${name} ${JSON.stringify(data)}`;
    if (field) await t.rejects(unit.guest(name, data), { code: 'forbidden', details: { field } }, label);
    else await t.resolves(unit.guest(name, data), label);
    await t.resolves(unit.owner(name, data), 'the owner may');
    await unit.stop();
  }
});

t.test("the shortest press does not join the owner's modifier with a guest's steering", async (t) => {
  const unit = await ride(unitsIn(t), OWNERS['Ctrl on reverse'], { rpm: -60, steers: true });
  for (const enabled of [false, true]) await unit.guest('set_enabled', { enabled });
  await unit.guest('set_configuration', { configuration: { ...WALK, lean: { right: 'r' } } });
  await unit.pass(200);
  t.strictSame(unit.received.slice(-2), [
    ['ControlLeft', 'KeyD'],
    ['KeyR', 'KeyS'],
  ]);
  await unit.stop();
});

t.test("a toggle that a guest brings back waits for the rider's next start", async (t) => {
  const start = unitsIn(t);
  const comebacks = {
    async enabling(unit) {
      await unit.guest('set_enabled', { enabled: false });
      await unit.pedal(60);
      await unit.guest('set_enabled', { enabled: true });
    },
    async leaving(unit) {
      const game = unit.connect();
      await game.use('noop');
      await unit.pedal(60);
      game.leave();
    },
  };
  for (const [label, bringBack] of Object.entries(comebacks)) {
    const unit = await ride(start, OWNERS['a click that toggles both ways'], { rpm: 0 });
    await bringBack(unit);
    await unit.pass(500);
    await unit.pedal(0);
    await unit.pass(1000);
    t.strictSame(unit.received, [[]], `${label}: neither entered nor left`);
    await unit.pedal(60);
    await unit.stop();
    t.strictSame(unit.received, [[], ['Click0'], [], ['Click0'], []]);
  }
});

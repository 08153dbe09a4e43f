import { keys } from '../support/clients.js';
import t from '../support/tap.js';
import { unitsIn } from './virtual-unit.js';

const TAP = [['KeyR'], []];
const tapsOfR = (count) => [[], ...Array(count).fill(TAP).flat()];

/** A test with a unit of its own, whose rider has started toggle-run. */
const running = (title, body) =>
  t.test(title, async (t) => {
    const unit = await unitsIn(t)();
    await unit.guest('activate_profile', { name: 'toggle-run' });
    await unit.pedal(60);
    await body(t, unit);
    await unit.stop();
  });

running('disabling taps, which shows in held, and lets no steering through', async (t, unit) => {
  await unit.owner('simulate_lean', { lean: 50 });
  await unit.pass(300);
  const held = [];
  unit.bus.listen(({ event_name, data }) => event_name === 'held' && held.push(data.actions));
  await unit.guest('set_enabled', { enabled: false });
  await unit.pass(500);
  t.strictSame(unit.received, [[], ...TAP, ['KeyD'], ...TAP]);
  t.strictSame(held, [['r'], []]);
});

running('a stop taps before the output closes, whatever changes meanwhile', async (t, unit) => {
  const stopped = unit.stop();
  await unit.owner('set_configuration', { configuration: keys('late', ['x']) });
  await stopped;
  t.strictSame(unit.received, tapsOfR(2));
});

running('a stop does not wait for a PC that is out of reach', async (t, unit) => {
  unit.setLink({ usb: 'suspended', counters: { framesReceived: 9 } });
  await unit.stop();
  t.strictSame(unit.received, tapsOfR(1));
});

for (const [trouble, lastFrames] of [
  [{ state: 'disconnected' }, 0],
  [{ usb: 'suspended' }, 1],
]) {
  running(`a tap waits through ${JSON.stringify(trouble)}`, async (t, unit) => {
    unit.setLink({ ...trouble, counters: { framesReceived: 9 } });
    await unit.pedal(0);
    await unit.pass(2000);
    unit.setLink({});
    await unit.pass(400);
    t.strictSame(unit.received, tapsOfR(1));
    await unit.pass(400);
    t.strictSame(unit.received, tapsOfR(2));
  });

  running('and is sent again if it went out before that was known', async (t, unit) => {
    unit.setLink({ counters: { framesReceived: 9 } });
    await unit.pedal(0);
    await unit.pass(2000);
    unit.setLink({ ...trouble, counters: { framesReceived: 9 + lastFrames } });
    unit.setLink({ counters: { framesReceived: 20 } });
    await unit.pass(2000);
    t.strictSame(unit.received, tapsOfR(3));
  });
}

t.test('the /forward routes', async (t) => {
  const unit = await unitsIn(t)();
  const plain = { device: 'keyboard', input: 'r', command: 'hold', end: 'release' };
  for (const [fields, response] of [
    [
      { command: 'press', end: 'press' },
      { actions: [], onEnter: ['r'], onLeave: ['r'] },
    ],
    [{ command: 'press' }, { actions: [], onEnter: ['r'] }],
    [{ end: 'press' }, { actions: ['r'], onLeave: ['r'] }],
    [
      { command: 'press', onLeave: ['q'] },
      { actions: [], onEnter: ['r'], onLeave: ['q'] },
    ],
    [
      { onEnter: ['e'], tapsPerTurn: 3 },
      { actions: ['r'], onEnter: ['e'], tapsPerTurn: 3 },
    ],
    [{}, { actions: ['r'] }],
  ]) {
    t.strictSame(await unit.guest('set_forward', { ...plain, ...fields }), { ...plain, ...fields });
    const { configuration } = await unit.guest('get_configuration', {});
    t.strictSame(configuration.forward.responses, [{ triggerCadence: 0, ...response }]);
  }
  for (const [fields, code, field] of [
    [{ command: 'tap' }, 'invalid', 'command'],
    [{ command: 'press', tapsPerTurn: 2 }, 'invalid', 'tapsPerTurn'],
    [{ end: 'press', onLeave: ['q'] }, 'invalid', 'onLeave'],
    [{ onEnter: ['warp'] }, 'invalid', 'onEnter[0]'],
    [{ command: 'press', input: 'enter' }, 'forbidden', 'configuration.forward.responses[0].onEnter[0]'],
    [{ onLeave: ['meta'] }, 'forbidden', 'configuration.forward.responses[0].onLeave[0]'],
  ]) {
    await t.rejects(unit.guest('set_forward', { ...plain, ...fields }), { code, details: { field } });
  }
  await unit.stop();
});

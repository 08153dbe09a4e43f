import { keys, socketIoClient, wsClient } from '../support/clients.js';
import { startSimulator } from '../support/gateway.js';
import t from '../support/tap.js';
import { unitsIn } from './virtual-unit.js';

const ENTER = keys('owner', ['enter']);
const LETTERS = keys('letters', ['r']);

/** A test with a unit of its own. `name()` gives the live profile's name. */
const withUnit = (title, body) =>
  t.test(title, async (t) => {
    const unit = await unitsIn(t)();
    await body(t, { ...unit, name: async () => (await unit.guest('get_profile_name')).profile });
    await unit.stop();
  });

t.test('on both socket transports, the keys come back when the game dies', async (t) => {
  const gateway = await startSimulator(t);
  await gateway.pedal(60);
  for (const connect of [wsClient, socketIoClient]) {
    const game = connect(t, gateway.url);
    await game.greeted();
    await gateway.holds('KeyW');
    game.send('use_configuration', { profile: 'noop' });
    t.fits(await game.next('reply'), { command: 'use_configuration', result: { configuration: { name: 'noop' } } });
    await gateway.holds();
    game.close();
    await gateway.holds('KeyW');
  }
});

withUnit('the newest game that is still connected wins, in whatever order they leave', async (t, unit) => {
  for (const order of ['abc', 'acb', 'bac', 'bca', 'cab', 'cba']) {
    const games = new Map([...'abc'].map((name) => [name, unit.connect()]));
    for (const [name, game] of games) await game.use(keys(name, [name]));
    for (const name of order) {
      games.get(name).leave();
      games.delete(name);
      t.equal(await unit.name(), [...games.keys()].at(-1) ?? 'wasd', `${order}: ${name} left`);
    }
  }
});

withUnit('a game that sends it again replaces its own, and is the newest', async (t, { connect, name }) => {
  const [first, second] = [connect(), connect()];
  await first.use('noop');
  await second.use('arrows');
  await first.use(LETTERS);
  t.equal(await name(), 'letters');
  second.leave();
  first.leave();
  t.equal(await name(), 'wasd');
  await first.use('noop');
  t.equal(await name(), 'wasd', 'one that is run after its connection ended does nothing');
});

withUnit('a later change stands', async (t, { connect, owner, name }) => {
  for (const [command, data, wanted] of [
    ['activate_profile', { name: 'noop' }, 'noop'],
    ['set_configuration', { configuration: LETTERS }, 'letters'],
    ['set_forward', { device: 'keyboard', input: 'e' }, 'noop*'],
    ['set_profile_name', { profile: 'mine' }, 'mine'],
  ]) {
    const [older, newer, later] = [connect(), connect(), connect()];
    await older.use('arrows');
    await newer.use('noop');
    await owner(command, data);
    await later.use('wasd');
    later.leave();
    newer.leave();
    t.equal(await name(), wanted, command);
    older.leave();
    t.equal(await name(), wanted);
  }
});

withUnit('the name and its mark come back, and other settings stay', async (t, { bus, connect, owner, name }) => {
  await owner('set_forward', { device: 'keyboard', input: 'e' });
  const before = await owner('get_configuration');
  const game = connect();
  await game.use('noop');
  t.equal(await name(), 'noop');
  await owner('set_enabled', { enabled: false });
  await owner('set_stepsize', { stepsize: 3 });
  t.fits(await owner('save_profile', { name: 'copy' }), { configuration: { forward: { responses: [] } } });
  game.leave();
  const [configuration, settings] = bus.present(['configuration', 'settings']).map(({ data }) => data);
  t.strictSame([configuration, settings], [before, { enabled: false, stepsize: 3, profile: 'wasd*' }]);
});

withUnit('a refusal names its cause, and leaves what the game had', async (t, { connect, guest, name }) => {
  const game = connect();
  await game.use('noop');
  for (const [data, code, message] of [
    [{}, 'invalid', /either profile or configuration/],
    [{ profile: 'noop', configuration: LETTERS }, 'invalid', /either profile or configuration/],
    [{ profile: 'nope' }, 'not_found', /no profile named "nope"/],
    [{ configuration: ENTER }, 'forbidden', /"enter" needs pairing/],
  ]) {
    await t.rejects(game.send('use_configuration', data), { code, message });
  }
  await t.rejects(guest('use_configuration', { profile: 'arrows' }), { message: /needs a connection/ });
  t.equal(await name(), 'noop');
  await game.use({});
  t.equal(await name(), 'wasd');
});

withUnit("the owner's restricted keys come back", async (t, { connect, owner, guest, pedal, pass, received }) => {
  const visit = async (role, ...uses) => {
    const game = connect(role);
    for (const what of uses) await game.use(what).then(() => pass(200));
    game.leave();
    await pass(200);
    return received.at(-1);
  };
  await owner('set_configuration', { configuration: keys('owner', ['ctrl', 'w']) });
  const [all, harmless] = [['ControlLeft', 'KeyW'], ['KeyW']];
  await pedal(60);
  t.strictSame(await visit('guest', 'noop'), all, 'at once, after a guest who typed nothing');
  t.strictSame(await visit('trusted', LETTERS), all, 'and after a trusted game');
  t.strictSame(await visit('guest', LETTERS, 'noop'), harmless, 'not after a guest who could type');
  t.strictSame(await visit('guest', 'noop'), harmless, 'whoever visits next');
  await pedal(0);
  t.strictSame(await pedal(60), all, 'until the rider has paused');

  await visit('guest', LETTERS);
  for (const pulsesPerTurn of [360, 12]) await guest('set_sensor', { pulsesPerTurn }).then(() => pass(1000));
  t.strictSame(received.at(-1), harmless, 'which a guest cannot feign');
  await pedal(0).then(() => pass(2000));
  t.strictSame(await pedal(60), all);
});

withUnit('the sensor is judged by what will come back', async (t, { connect, owner, guest }) => {
  await owner('set_configuration', { configuration: keys('owner', ['w'], ['enter']) });
  await connect().use('noop');
  await t.rejects(guest('set_sensor', { invertDirection: true }), { code: 'forbidden' });
});

withUnit("a guest does not keep a trusted game's keys after it has left", async (t, { connect, name }) => {
  const [trusted, guest] = [connect('trusted'), connect()];
  await trusted.use(ENTER);
  await guest.use({ ...ENTER, name: 'copy' });
  trusted.leave();
  t.equal(await name(), 'wasd');
});

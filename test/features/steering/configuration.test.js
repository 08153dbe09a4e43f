import { readFileSync } from 'node:fs';
import { authorize, authorizeChange } from '#gateway/core/access/rules.js';
import { COMMANDS } from '#gateway/protocol/commands/index.js';
import { configurationSchema, holding, WASD } from '#gateway/protocol/configuration.js';
import { validate } from '#gateway/protocol/validate.js';
import t from '../../support/tap.js';

const controls = (configuration) => ({ configuration, sensor: {}, cameraOn: false });

const check = (sections) => validate(configurationSchema, { ...WASD, ...sections });
const binding = (hid, ...actions) => ({ joypad: { bindings: [{ input: 'button1', hid, actions }] } });

t.test('a configuration comes back as it was given, with or without the sections', async (t) => {
  for (const sections of [{}, { joypad: {}, lean: {} }, { ...binding('keyboard', 'KeyE'), lean: { left: 'Q' } }]) {
    t.strictSame(check(sections), { ...WASD, ...sections });
  }
});

t.test('a mistake in a section is named', async (t) => {
  for (const [sections, message] of [
    [binding('mouse', 'left', 'w'), /^joypad.bindings\[0].actions\[1] "w" is not a mouse action/],
    [
      { joypad: { bindings: [{ input: 'a', hid: 'mouse', actions: [] }] } },
      /^joypad.bindings\[0].input must be button1/,
    ],
    [{ joypad: { bindings: 'none' } }, /^joypad.bindings must be a list/],
    [{ joypad: { pedals: 'both' } }, /^joypad.pedals must be "forward" or "scale" or "off"/],
    [{ joypad: { deadzone: 5 } }, /^joypad.deadzone is not a known field/],
    [{ lean: { left: 'port' } }, /^lean.left "port" is not a keyboard action/],
    [{ lean: { deadZone: 40 } }, /^lean.fullLean must be above the dead zone of 40/],
    [{ lean: null }, /^lean must be an object/],
  ]) {
    t.throws(() => check(sections), { code: 'invalid', message }, String(message));
  }
});

t.test('the unpaired may put only harmless actions in the sections', async (t) => {
  const load = (role, sections) => () => authorizeChange(role, controls(WASD), controls(check(sections)));
  t.doesNotThrow(load('guest', { ...binding('keyboard', 'shift', 'e'), lean: { left: 'left' } }));
  for (const [sections, field] of [
    [binding('keyboard', 'e', 'ENTER'), 'joypad.bindings[0].actions[1]'],
    [binding('Mouse', 'left'), 'joypad.bindings[0].actions[0]'],
    [{ lean: { left: 'MetaLeft' } }, 'lean.left'],
    [{ lean: { output: 'stick', right: 'ctrl' } }, 'lean.right'],
  ]) {
    t.throws(load('guest', sections), { code: 'forbidden', details: { field: `configuration.${field}` } }, field);
    t.doesNotThrow(load('trusted', sections));
  }
});

t.test("nor add letters to an owner's modifier through them", async (t) => {
  const owned = { ...WASD, forward: holding('keyboard', 'MetaLeft') };
  const stick = { ...owned, lean: { output: 'stick' } };
  for (const [live, next] of [
    [owned, { ...owned, ...binding('keyboard', 'r') }],
    [owned, { ...owned, lean: { left: 'r' } }],
    [stick, { ...owned, lean: { output: 'keys' } }],
    [stick, owned],
  ]) {
    t.throws(() => authorizeChange('guest', controls(live), controls(next)), { code: 'forbidden' });
  }
});

t.test('nor set up the hardware', async (t) => {
  for (const name of ['set_steering', 'save_steering', 'calibrate_steering', 'simulate_joypad']) {
    t.throws(() => authorize('guest', COMMANDS[name].access), { code: 'unpaired' }, name);
  }
});

t.test('the example in the docs is a valid configuration', async (t) => {
  const example = JSON.parse(
    /```json\n(.*?)```/s.exec(readFileSync(new URL('../../../docs/steering.md', import.meta.url), 'utf8'))[1],
  );
  t.strictSame(validate(configurationSchema, example), example);
});

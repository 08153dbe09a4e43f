import { chordState } from '#gateway/core/hid/chord.js';
import { BUILT_IN_PROFILES } from '#gateway/features/profiles/built-in.js';
import { configurationSchema, WASD } from '#gateway/protocol/configuration.js';
import { codeOf, usageOf } from '#gateway/protocol/keys.js';
import { validate } from '#gateway/protocol/validate.js';
import { keys } from '../support/clients.js';
import t from '../support/tap.js';

t.test('key names give the usages of the HID tables', async (t) => {
  const usages = {
    ...{ a: 0x04, Z: 0x1d, 1: 0x1e, 0: 0x27, SPACE: 0x2c, ';': 0x33, F12: 0x45, up: 0x52, numpad0: 0x62, F24: 0x73 },
    ...{
      Backslash: 0x31,
      NumpadEnter: 0x58,
      IntlBackslash: 0x64,
      Paste: 0x7d,
      AudioVolumeDown: 0x81,
      NonConvert: 0x8b,
    },
    ...{ Lang5: 0x94, ctrl: 0xe0, Shift: 0xe1, win: 0xe3, MetaRight: 0xe7 },
  };
  for (const [name, usage] of Object.entries(usages)) t.equal(usageOf(name), usage, name);
  t.equal(usageOf('KeyW'), 0x1a, 'the key that AZERTY labels Z is stored and sent by its position');
  t.equal(codeOf(usageOf('w')), 'KeyW');
  t.equal(usageOf('constructor'), undefined);
  t.fits(chordState('keyboard', ['w', 'shift', 'KeyW', 'a']), { modifiers: 2, keys: [0x04, 0x1a] });
});

t.test('good configurations come back as they were given', async (t) => {
  const six = keys('six', ['a', 'b', 'c', 'd', 'e', 'F', 'KeyF', 'ctrl', 'shift']);
  for (const good of [...BUILT_IN_PROFILES, six]) t.strictSame(validate(configurationSchema, good), good, good.name);
});

t.test('a bad one is refused by its field', async (t) => {
  const forward = (change) => ({ ...WASD, forward: { ...WASD.forward, ...change } });
  const at = (...triggers) =>
    forward({ responses: triggers.map((triggerCadence) => ({ triggerCadence, actions: ['w'] })) });
  const refusals = [
    [[], /^data must be an object, not a list/],
    [{ ...WASD, reverse: undefined }, /^reverse is missing/],
    [{ ...WASD, name: '' }, /^name must not be empty/],
    [{ ...WASD, name: 'a\nb' }, /^name must not contain control characters/],
    [forward({ hid: 'wheel' }), /^forward.hid must be "keyboard" or "mouse" or "joypad", not "wheel"/],
    [forward({ hid: 'mouse' }), /^forward.responses\[0\].actions\[0\] "w" is not a mouse action/],
    [forward({ fullcadence: 80 }), /^forward.fullcadence is not a known field/],
    [forward({ fullCadence: 0 }), /^forward.fullCadence must be at least 1, not 0/],
    [at(-1), /^forward.responses\[0\].triggerCadence must be at least 0/],
    [at(0, 1.5), /^forward.responses\[1\].triggerCadence must be a whole number, not 1.5/],
    [at('60'), /triggerCadence must be a number, not "60"/],
    [at(60, 60), /^forward.responses\[1\].triggerCadence repeats 60/],
    [at(...Array(17).keys()), /^forward.responses must have at most 16 entries/],
    [keys('x', ['w', 'warp']), /^forward.responses\[0\].actions\[1\] "warp" is not a keyboard action/],
    [keys('x', [...'abcdefg']), /^forward.responses\[0\].actions holds 7 keys/],
  ];
  for (const [bad, message] of refusals) t.throws(() => validate(configurationSchema, bad), message, String(message));
});

import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { BUILT_IN_PROFILES } from '#gateway/features/profiles/built-in.js';
import { FACTORY_DEFAULTS, Profiles } from '#gateway/features/profiles/profiles.js';
import { Storage } from '#gateway/platform/storage/storage.js';
import { configurationSchema } from '#gateway/protocol/configuration.js';
import { validate } from '#gateway/protocol/validate.js';
import { keys } from '../../support/clients.js';
import { tempFolder } from '../../support/folder.js';
import t from '../../support/tap.js';

const read = (path) => JSON.parse(readFileSync(path, 'utf8'));

t.test('the built-in profiles are valid', async (t) => {
  for (const profile of BUILT_IN_PROFILES) t.strictSame(validate(configurationSchema, profile), profile, profile.name);
});

t.test("a stored profile with a built-in one's name stays the rider's", async (t) => {
  const folder = tempFolder();
  const name = 'toggle-run';
  const store = (file, data) => writeFileSync(`${folder}/${file}.json`, JSON.stringify({ version: 1, data }));
  store('profiles', [keys(name, ['x'])]);
  store('defaults', { ...FACTORY_DEFAULTS, profile: name });
  const profiles = Profiles.open(new Storage(folder));
  const listed = () => profiles.list().filter((profile) => profile.name === name);
  t.strictSame(profiles.startingSettings.configuration, keys(name, ['x']));

  await profiles.save(keys(name, ['y']));
  t.strictSame(listed(), [{ name, builtIn: false, configuration: keys(name, ['y']) }]);
  await profiles.saveDefaults(FACTORY_DEFAULTS);
  await profiles.delete(name);
  t.fits(listed(), [{ builtIn: true }]);
  await t.rejects(profiles.save(keys(name, ['y'])), { code: 'conflict' });
});

t.test('format 2 opens whole', async (t) => {
  const folder = tempFolder();
  cpSync(`${import.meta.dirname}/format-2`, folder, { recursive: true });
  const storage = new Storage(folder);
  const { configuration } = Profiles.open(storage).get('auto-run');
  await storage.idle();
  t.strictSame([storage.problems, [configuration]], [[], read(`${folder}/profiles.json`).data]);
});

t.test('the file is of format 2 only while a profile needs that', async (t) => {
  const folder = tempFolder();
  const profiles = Profiles.open(new Storage(folder));
  const forward = (fields, more) => ({
    forward: { hid: 'joypad', responses: [{ triggerCadence: 0, actions: ['stick_up'], ...fields }], ...more },
  });
  const bound = (input, action) => ({ joypad: { bindings: [{ input, hid: 'joypad', actions: [action] }] } });
  for (const [version, change] of [
    [2, forward({ onEnter: ['button1'] })],
    [2, forward({ onLeave: [] })],
    [2, forward({ tapsPerTurn: 1 })],
    [2, forward({}, { minDeflection: 0 })],
    [2, forward({ actions: ['Right_Trigger'] })],
    [2, bound('button1', 'right_stick_up')],
    [2, bound('South', 'button1')],
    [1, bound('right_trigger', 'button1')],
    [1, forward({ actions: [] }, { fullCadence: 90 })],
  ]) {
    await profiles.save({ ...keys('mine', ['w']), ...change });
    const versions = ['', '.bak'].map((suffix) => read(`${folder}/profiles.json${suffix}`).version);
    t.strictSame(versions, [version, version], JSON.stringify(change));
  }
});

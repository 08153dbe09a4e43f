// How the character device's driver is chosen, and how its add-on reaches a board.
import { execFileSync } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { realHardware } from '#gateway/app/hardware.js';
import { listFiles } from '#gateway/appliance/bundle/pack.js';
import { copyModules } from '#gateway/appliance/release/modules.js';
import { readOptions } from '#gateway/cli/serve-options.js';
import { hasSysfs } from '#gateway/sources/gpio/pins.js';
import { ROOT } from '../../rig/build.js';
import { tempFolder } from '../../support/folder.js';
import t from '../../support/tap.js';

function folderWith(paths, manifest) {
  const folder = tempFolder();
  for (const path of paths) cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
  return folder;
}

t.test('--gpio', async (t) => {
  const driverOf = (...args) => realHardware(readOptions(['--feather', 'none', ...args], '')).sensor.constructor.name;
  t.equal(driverOf('--gpio', 'onoff'), 'GpioSensor');
  t.equal(driverOf('--gpio', 'CharDev'), 'ChardevSensor');
  t.equal(driverOf(), hasSysfs() ? 'GpioSensor' : 'ChardevSensor');
  t.throws(() => driverOf('--gpio', 'sysfs'), /^--gpio .*onoff.*chardev/);
});

t.test('an add-on that is missing is named', async (t) => {
  const folder = folderWith(['dist/modules/sources/gpio', 'dist/modules/protocol/errors.js'], { type: 'module' });
  const { loadSystem } = await import(join(folder, 'dist/modules/sources/gpio/uapi.js'));
  await t.rejects(loadSystem(), /^the koffi add-on did not load \(.*\); run npm install again$/);
});

t.test('a release', async (t) => {
  const project = folderWith(['node_modules/koffi', 'node_modules/@koromix'], { optionalDependencies: { koffi: '*' } });
  const [native, foreign] = [true, false].map((keepsAddons) => {
    const release = tempFolder();
    copyModules(project, release, () => keepsAddons);
    return { release, paths: listFiles(release).map(({ path }) => path) };
  });
  t.match(
    native.paths.filter((path) => path.endsWith('.node')).join(),
    /^[^,]*\/linux_\w+\/koffi.node$/,
    'has one binary',
  );
  const loaded = execFileSync(process.execPath, ['-p', "typeof require('koffi').load"], { cwd: native.release });
  t.equal(String(loaded), 'function\n', 'which loads');
  t.strictSame(
    foreign.paths.filter((path) => path.includes('@koromix')),
    [],
    "for another board has nothing of the host's",
  );
});

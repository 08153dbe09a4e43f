// Runs the scenes, most of them in one boot of Linux. Name some as arguments to run only those.
import t from '../support/tap.js';
import { startMachine } from './machine.js';
import { bluetooth } from './scenes/bluetooth.js';
import { boot, noFailedUnit } from './scenes/boot.js';
import { damage } from './scenes/damage.js';
import { drivers } from './scenes/drivers.js';
import { gadget } from './scenes/gadget.js';
import { install } from './scenes/install.js';
import { joypad } from './scenes/joypad.js';
import { nand } from './scenes/nand.js';
import { power } from './scenes/power.js';
import { pairing, pedals } from './scenes/ride.js';
import { updates, watchdog } from './scenes/recovery.js';
import { badSystems, system, systemFeed } from './scenes/system.js';
import { uboot } from './scenes/u-boot.js';
import { wifi } from './scenes/wifi.js';

const BEFORE_LINUX = [uboot, nand];
const IN_LINUX = [pedals, drivers, joypad, gadget, wifi, bluetooth, watchdog, updates];
/** These go on with the same unit, and boot it again. */
const IN_LATER_BOOTS = [power, damage];
const ON_OWN_MACHINE = [system, badSystems, systemFeed, install];

const named = process.argv.slice(2);
const names = [...BEFORE_LINUX, ...IN_LINUX, ...IN_LATER_BOOTS, ...ON_OWN_MACHINE].map(({ name }) => name);
const unknown = named.find((name) => !names.includes(name));
if (unknown) throw new Error(`there is no scene "${unknown}"; use ${names.join(', ')}`);
const chosen = (scenes) => scenes.filter(({ name }) => named.length === 0 || named.includes(name));

t.setTimeout(0);
for (const scene of chosen(BEFORE_LINUX)) await t.test(scene.name, { timeout: 0 }, scene);

if (chosen([...IN_LINUX, ...IN_LATER_BOOTS]).length > 0) {
  const machine = await startMachine();
  for (const scene of [boot, pairing, ...chosen(IN_LINUX), noFailedUnit, ...chosen(IN_LATER_BOOTS)]) {
    await t.test(scene.name, { timeout: 0 }, (t) => scene(t, machine));
  }
  await machine.stop();
}

for (const scene of chosen(ON_OWN_MACHINE)) await t.test(scene.name, { timeout: 0 }, scene);

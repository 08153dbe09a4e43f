// One boot, and the scenes in turn. Name some as arguments to run only those after the first two.
import t from '../support/tap.js';
import { startMachine } from './machine.js';
import { boot, noFailedUnit } from './scenes/boot.js';
import { gadget } from './scenes/gadget.js';
import { joypad } from './scenes/joypad.js';
import { pairing, pedals } from './scenes/ride.js';
import { updates, watchdog } from './scenes/recovery.js';
import { wifi } from './scenes/wifi.js';

const named = process.argv.slice(2);
const optional = [pedals, joypad, gadget, wifi, watchdog, updates];
const unknown = named.find((name) => !optional.some((scene) => scene.name === name));
if (unknown) throw new Error(`there is no scene "${unknown}"; use ${optional.map(({ name }) => name).join(', ')}`);
const chosen = optional.filter(({ name }) => named.length === 0 || named.includes(name));

t.setTimeout(0);
const machine = await startMachine();
t.teardown(() => machine.stop());

for (const scene of [boot, pairing, ...chosen, noFailedUnit]) {
  await t.test(scene.name, { timeout: 0 }, (t) => scene(t, machine));
}

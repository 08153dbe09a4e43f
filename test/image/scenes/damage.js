// A data volume that has lost bits.
import { once } from 'node:events';
import { KEY } from '../../rig/pc.js';
import { eventually } from '../machine.js';
import { damageNodes, dataBlocks, dataNodes, inodeNodes, masterNodes } from '../nand/ubifs.js';
import { noFailedUnit } from './boot.js';
import { pedalTo } from './ride.js';

const DEFAULTS = { enabled: true, stepsize: 3, forward: 'd', reverse: 'a' };
const COMPLAINT = /the data volume is damaged, so nothing is stored/;
const KEPT = ['etc', 'etc.bak'].map((name) => `holoseat-releases/${name}`);
const END_OF_INITRAMFS = /watchdog did not stop!|Kernel panic/;

/** After a power cut UBIFS reads its latest nodes as it mounts. After this it finds damage only once it needs the node. */
async function shutDown(t, machine) {
  machine.restartsItself = 'off';
  const reset = once(machine, 'reset');
  const shell = machine.start('systemctl reboot').on('error', () => {});
  t.strictSame(await reset, ['restart'], 'the unit can be restarted');
  shell.destroy();
  machine.restartsItself = false;
}

async function bootWithout(machine, files) {
  for (const nodes of files) damageNodes(machine.nand, nodes);
  await machine.powerOn();
  await machine.up();
  return (await machine.healthy()).storage;
}

async function damagedFiles(t, machine, files) {
  const storage = await bootWithout(machine, files);
  t.fits(storage.problems, [/defaults.json could not be read.*good copy/], 'damage to one file is told');
  t.fits((await machine.api('GET /api/defaults')).body, DEFAULTS, 'and costs no setting');
  t.equal((await machine.api('POST /api/defaults', DEFAULTS)).status, 200, 'nor any later save');
  t.equal(await machine.run('cat /etc/holoseat/from'), KEPT[1], "the unit's options come from their second copy");
}

export async function damage(t, machine) {
  await machine.api('POST /api/defaults', DEFAULTS);
  const inodeOf = async (name) => Number(await machine.run(`stat -c %i /var/lib/${name}`));
  const file = dataNodes(await inodeOf('holoseat/defaults.json'));
  const options = [];
  for (const copy of KEPT) {
    await machine.run(`cd /var/lib; mkdir -p ${copy}; cp /etc/holoseat/* ${copy}; echo ${copy} >${copy}/from`);
    options.push(dataNodes(await inodeOf(`${copy}/config.json`)));
  }
  const places = {
    'both master nodes': masterNodes,
    "the unit's id": inodeNodes(await inodeOf('machine-id')),
    'the folder of the settings': inodeNodes(await inodeOf('holoseat')),
  };
  await shutDown(t, machine);
  const whole = machine.nand.save();
  await damagedFiles(t, machine, [file, options[0]]);

  await machine.powerCut();
  machine.nand.restore(whole);
  t.fits((await bootWithout(machine, options)).problems, [/keys and options cannot be read/], 'losing both is told');
  // A power cut while the first is made anew leaves only the second.
  await machine.run(`rm -r /var/lib/${KEPT[0]}; sync`);
  await machine.powerCut();
  t.fits((await bootWithout(machine, [])).problems, [/keys and options cannot be read/], 'so is losing the only one');

  // All three lead to the same state, so only the last boot goes on beyond the initramfs.
  for (const [place, nodes] of Object.entries(places)) {
    await machine.powerCut();
    machine.nand.restore(whole);
    damageNodes(machine.nand, nodes);
    await machine.powerOn();
    await eventually('the end of the initramfs', () => END_OF_INITRAMFS.test(machine.console()));
    t.ok(COMPLAINT.test(machine.console()), `the log tells of damage to ${place}`);
    t.notMatch(machine.console(), /Kernel panic/, 'and the boot goes on');
  }
  const kept = dataBlocks(machine.nand);

  // The pairing was on that volume.
  machine.token = undefined;
  await machine.up();
  const { problems } = await machine.healthy();
  t.ok(COMPLAINT.test(problems.join()), 'health tells of it too');
  await t.resolves(pedalTo(machine, 40, KEY.w), 'the unit pedals, with the default key');
  await noFailedUnit(t, machine);
  await machine.run('sync');
  const now = dataBlocks(machine.nand);
  const isKept = ({ bytes }) => now.some((block) => block.bytes.equals(bytes));
  t.ok(kept.length > 0 && kept.every(isKept), 'and writes no more to the volume, which is kept for rescue');
}

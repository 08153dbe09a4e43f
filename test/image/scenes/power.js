// Power cuts during a save, and the boot after one.
import { KEY } from '../../rig/pc.js';
import { eventually } from '../machine.js';
import { noFailedUnit } from './boot.js';
import { pedalTo } from './ride.js';
import { isOnStoredNetwork, storeNetwork } from './wifi.js';

const PROFILE = '/api/profiles/cut';
const DEFAULTS = { enabled: true, stepsize: 3, forward: 'd', reverse: 'a' };
const TORN_BYTES = 40;
const RIDE_FILE = '/var/lib/holoseat/.rides/present';

/** Stores the live configuration as the profile, with `input` as its forward key. */
async function saveProfile(machine, input) {
  await machine.api('PUT /api/forward', { device: 'keyboard', input, command: 'hold', end: 'release' });
  const { status, body } = await machine.api(`POST ${PROFILE}`);
  if (status !== 200) throw new Error(body.error);
  return body.configuration;
}

/** What a unit has that must outlast a boot. */
async function belongings(machine) {
  const get = async (path) => (await machine.api(`GET /api/${path}`)).body;
  return {
    id: await machine.run('cat /etc/machine-id'),
    version: (await get('main/version')).swVer,
    defaults: await get('defaults'),
    role: (await get('access')).role,
  };
}

/** Half a page often holds all that UBIFS put in it, so this is a page cut short inside its first node. */
const tornEarly = (nand, { kind, offset }) => (kind === 'program' ? [[offset, nand.read(offset, TORN_BYTES)]] : []);

/**
 * Runs `task`, and gives the NAND as a cut would have left it early and half way in each write, and last as the task left it.
 * A state is the `first` with every list of `changes` up to its own applied.
 */
async function statesDuring(nand, task) {
  const changes = [];
  let first;
  let halfDone = [];
  const note = (ranges, more = []) =>
    changes.push([...ranges.map(({ offset, bytes }) => [offset, nand.read(offset, bytes)]), ...more]);
  // The copy takes too long to keep the guest waiting for it.
  const copyAndRun = () => {
    first = nand.save();
    return task();
  };
  const result = await nand.watch(copyAndRun, (range) => {
    note(halfDone, tornEarly(nand, range));
    note([range]);
    halfDone = [range];
  });
  note(halfDone);
  return { first, changes, result };
}

/** Has U-Boot and then Linux recover each state, and gives the profile's file and its copy as found there. */
async function recover(machine, { first, changes }) {
  await machine.powerOn({ rescue: true });
  await machine.up();
  await machine.run('modprobe -a deflate zstd');
  const found = [];
  for (const change of changes) {
    for (const [offset, bytes] of change) bytes.copy(first, offset);
    machine.nand.restore(first);
    const { fit } = await machine.bootLoader();
    const files = await machine.run(`modprobe ubi mtd=4,4096; modprobe ubifs; mount -t ubifs ubi0:data /root
      sha256sum /root/holoseat/profiles.json /root/holoseat/profiles.json.bak
      touch /root/writable; umount /root; rmmod ubifs ubi`);
    found.push({ boots: fit !== undefined, digests: files.match(/^\w+/gm) });
  }
  await machine.powerCut();
  return found;
}

async function cutsInEveryWrite(t, machine, states, names) {
  const found = await recover(machine, states);
  t.ok(
    found.every(({ boots }) => boots),
    `U-Boot starts the kernel after each of ${found.length - 1} cuts`,
  );
  const [files, copies] = [0, 1].map((index) => found.map(({ digests }) => names[digests[index]] ?? 'damaged').join());
  t.match(files, /^(old,)+(new,)*new$/, `the file is the old one until it is the new one: ${files}`);
  t.match(copies, /^(old,)+(new,)*new$/, `and so is its copy: ${copies}`);
}

export async function power(t, machine) {
  await storeNetwork(machine);
  t.equal((await machine.api('POST /api/defaults', DEFAULTS)).status, 200);
  const before = await belongings(machine);
  // The ride is first saved after a minute, and is never ended.
  await machine.pins.whilePedalling(40, () => eventually('a saved ride', () => machine.run(`ls ${RIDE_FILE}`)));

  const digest = async () => (await machine.run('sha256sum /var/lib/holoseat/profiles.json')).split(' ')[0];
  await saveProfile(machine, 'x');
  const oldDigest = await digest();
  const states = await statesDuring(machine.nand, () => saveProfile(machine, 'y'));
  const names = { [oldDigest]: 'old', [await digest()]: 'new' };

  // Now for real. The first write of a save cannot have replaced anything yet.
  const cutSave = machine.nand.watch(
    () => saveProfile(machine, 'z'),
    () => machine.powerCut(),
  );
  await t.rejects(cutSave, { message: 'fetch failed' }, 'the power is cut in the middle of a save');
  await machine.powerCut();
  const afterCut = machine.nand.save();

  await cutsInEveryWrite(t, machine, states, names);

  machine.nand.restore(afterCut);
  await machine.powerOn();
  await machine.up();
  const { storage, history } = await machine.healthy();
  t.match(await machine.run('dmesg'), /UBIFS.*recovery completed/, 'the second boot finds that the power was cut');
  t.strictSame([...storage.problems, ...history.problems], [], 'and nothing damaged');
  t.strictSame(await belongings(machine), { ...before, defaults: DEFAULTS, role: 'trusted' }, 'it is the same unit');
  t.strictSame((await machine.api(`GET ${PROFILE}`)).body.configuration, states.result, 'with the last profile saved');
  const { rides } = (await machine.api('GET /api/rides')).body;
  t.ok(rides[0]?.movingMs >= 60_000 && rides[0].turns > 0, 'and the ride that was cut short');
  await t.resolves(pedalTo(machine, 40, KEY.d), 'it pedals with the stored key');
  await isOnStoredNetwork(t, machine, 'it joins the network that was chosen, not that of the build');
  await noFailedUnit(t, machine);
}

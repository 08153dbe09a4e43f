// With chk_data_crc, UBIFS answers EIO for each 4 KiB block whose checksum is wrong.
import fs, { readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { layoutOf } from '#gateway/appliance/updater/layout.js';
import { readState } from '#gateway/appliance/updater/state.js';
import { isPresent } from '#gateway/appliance/updater/store.js';
import { WifiManager } from '#gateway/appliance/wifi/manager.js';
import { Archive } from '#gateway/features/ride/archive.js';
import { lineOf } from '#gateway/features/ride/format.js';
import { tempFolder } from '../../support/folder.js';
import { lose } from '../../support/lose.js';
import t from '../../support/tap.js';

const BLOCK_BYTES = 4096;

/** Spoils that block of every file. */
function loseBlock(t, index) {
  const fail = () => {
    throw Object.assign(new Error('i/o error'), { code: 'EIO' });
  };
  const [{ readSync }, { readFile }] = [fs, fs.promises];
  fs.readSync = (...args) => (args[4] === index * BLOCK_BYTES ? fail() : readSync(...args));
  fs.promises.readFile = async (path, ...rest) =>
    readFileSync(path).length > BLOCK_BYTES ? fail() : readFile(path, ...rest);
  syncBuiltinESMExports();
  t.teardown(() => {
    fs.readSync = readSync;
    fs.promises.readFile = readFile;
    syncBuiltinESMExports();
  });
}

/** An hour's ride that the power cut off, read at the next start. */
async function rideWithout(t, block) {
  const folder = tempFolder();
  const totals = { movingMs: 3_600_000, turns: 3600 };
  const facts = { format: 1, boot: 'b', uptimeMs: 0, startedAtMs: 5, ...totals };
  const minutes = Array.from({ length: 60 }, (_, n) => ({ ...totals, fromS: n * 60, rpm: Array(60).fill(60) }));
  writeFileSync(`${folder}/present`, [facts, ...minutes].map(lineOf).join(''));
  loseBlock(t, block);
  const archive = new Archive(folder);
  t.equal(await archive.finish(), true);
  const ride = await archive.read((await archive.ids().next()).value);
  const lostS = ride.rpm.filter((value) => value === null).length;
  t.ok(lostS > 0 && lostS < 1500, `${lostS} s are lost`);
  return ride;
}

t.test('a ride with a bad block loses only the seconds in it, and does not stop the history', async (t) => {
  const { rpm, startedAtMs } = await rideWithout(t, 1);
  t.strictSame([rpm.length, rpm[0], rpm.at(-1), startedAtMs], [3600, 60, 60, 5]);
});

t.test('its first block takes the date with it, and no more', async (t) => {
  const { rpm, startedAtMs, turns } = await rideWithout(t, 0);
  t.strictSame([rpm.length, rpm[0], rpm.at(-1), startedAtMs, turns], [3600, null, 60, null, 3600]);
});

t.test("the updater's own files do not stop the next update", async (t) => {
  const layout = layoutOf(tempFolder());
  lose(layout.state);
  t.strictSame(readState(layout), { current: 'factory', rejected: [] });
  lose(`${layout.store}/1.1.0-ab/release.json`);
  t.equal(isPresent(layout, '1.1.0-ab'), false);
});

t.test('a lost Wi-Fi network can be chosen anew', async (t) => {
  const folder = tempFolder();
  lose(`${folder}/network.conf`);
  const supplicant = {
    scan: async () => {},
    inRange: async () => [{ ssid: 'Home' }],
    link: async () => ({ address: null }),
  };
  const manager = new WifiManager(supplicant, {
    storedPath: `${folder}/network.conf`,
    attemptPath: `${folder}/attempt`,
  });
  t.fits(await manager.status(), { state: 'none' });
});

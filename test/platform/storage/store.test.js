import { readdirSync, readFileSync, readlinkSync, rmSync, writeFileSync } from 'node:fs';
import * as z from 'zod/mini';
import { CALIBRATION } from '#gateway/features/calibration/choice.js';
import { Storage } from '#gateway/platform/storage/storage.js';
import { tempFolder } from '../../support/folder.js';
import { lose } from '../../support/lose.js';
import t from '../../support/tap.js';

/** A folder with 12 pulses a turn stored, whose file is then given to `spoil`. */
async function reopened(spoil) {
  const folder = tempFolder();
  const file = `${folder}/sensor.json`;
  await new Storage(folder).open(CALIBRATION).update(() => ({ pulsesPerTurn: 12 }));
  spoil(file, readFileSync(file, 'utf8'));
  const storage = new Storage(folder);
  const store = storage.open(CALIBRATION);
  await storage.idle();
  return { folder, file, storage, store };
}

t.test('a file that the flash cannot read is moved aside, and the copy takes its place', async (t) => {
  const { folder, storage, store } = await reopened(lose);
  t.fits([store.value, storage.problems], [{ pulsesPerTurn: 12 }, [/EIO.*kept as \.sensor.json.damaged-1.*good copy/]]);
  await store.update(() => ({ pulsesPerTurn: 6 }));
  t.equal(readlinkSync(`${folder}/.sensor.json.damaged-1`), '/proc/self/mem');
  t.fits(new Storage(folder).open(CALIBRATION).value, { pulsesPerTurn: 6 });

  const copy = await reopened((file) => lose(`${file}.bak`));
  t.equal(readFileSync(`${copy.file}.bak`, 'utf8'), readFileSync(copy.file, 'utf8'), 'such a copy is made anew');

  const both = await reopened((file) => [file, `${file}.bak`].forEach(lose));
  t.fits(both.storage.problems, [/kept as \.sensor.json.damaged-1.*\.sensor.json.bak.damaged-1 and factory settings/]);
  await both.store.update(() => ({ pulsesPerTurn: 6 }));
  t.fits(new Storage(both.folder).open(CALIBRATION).value, { pulsesPerTurn: 6 }, 'with both lost, saves go on');
});

t.test("it tells when the unit's own options are lost", async (t) => {
  const volume = tempFolder();
  writeFileSync(`${volume}/options-damaged`, '');
  t.fits(new Storage(`${volume}/holoseat`).problems, [/keys and options cannot be read, so the system's are in use/]);
});

const DAMAGE = {
  empty: () => '',
  truncated: (text) => text.slice(0, 30),
  'all NULs': (text) => '\0'.repeat(text.length),
  'out of range': (text) => text.replace('12', '0'),
};
for (const [name, damage] of Object.entries(DAMAGE)) {
  t.test(`a file that is ${name} is kept aside, and the last good copy loads`, async (t) => {
    let damaged;
    const { folder, file, storage, store } = await reopened((file, text) =>
      writeFileSync(file, (damaged = damage(text))),
    );
    t.strictSame(store.value, { pulsesPerTurn: 12 });
    t.fits(storage.problems, [
      /^sensor.json was damaged .* kept as sensor.json.damaged-1 and the last good copy is in use/,
    ]);
    t.equal(readFileSync(`${file}.damaged-1`, 'utf8'), damaged);
    const repaired = new Storage(folder);
    t.strictSame([repaired.open(CALIBRATION).value, repaired.problems], [{ pulsesPerTurn: 12 }, []]);
  });
}

t.test('with both copies damaged, factory settings load and no earlier damaged file is lost', async (t) => {
  const { file, storage, store } = await reopened((file) => {
    for (const suffix of ['', '.bak', '.damaged-1']) writeFileSync(file + suffix, `was ${suffix}`);
  });
  t.strictSame(store.value, {});
  t.fits(storage.problems, [/factory settings are in use/]);
  t.strictSame(
    [1, 2].map((n) => readFileSync(`${file}.damaged-${n}`, 'utf8')),
    ['was .damaged-1', 'was '],
  );
  t.equal(readFileSync(`${file}.bak.damaged-1`, 'utf8'), 'was .bak');
});

t.test('a damaged copy of a missing file is not passed over in silence', async (t) => {
  const { file, storage } = await reopened((file) => {
    rmSync(file);
    writeFileSync(`${file}.bak`, 'junk');
  });
  t.fits(storage.problems, [/^sensor.json was missing; sensor.json.bak was damaged .* factory settings are in use/]);
  t.equal(readFileSync(`${file}.bak.damaged-1`, 'utf8'), 'junk');
});

t.test('the copy catches up with a file that changed without it', async (t) => {
  const { folder, file } = await reopened((file, text) => writeFileSync(file, text.replace('12', '9')));
  writeFileSync(file, '');
  const storage = new Storage(folder);
  t.strictSame(storage.open(CALIBRATION).value, { pulsesPerTurn: 9 });
  await storage.idle();
});

t.test('a data folder that is a file is named as the cause', async (t) => {
  const storage = new Storage(import.meta.filename);
  storage.open(CALIBRATION);
  t.fits(storage.problems, [/give a --data-dir that is a folder/]);
});

t.test('a missing file comes back from its copy', async (t) => {
  t.strictSame((await reopened((file) => rmSync(file))).store.value, { pulsesPerTurn: 12 });
});

t.test('a file from a newer release is never overwritten', async (t) => {
  const newer = '{"version":2,"other":"shape"}';
  const { folder, file, storage, store } = await reopened((file) => writeFileSync(file, newer));
  t.fits(storage.problems, [/sensor.json is from a newer release \(format 2\)/]);
  await t.rejects(
    store.update(() => ({})),
    /nothing was saved.*newer release/,
  );
  t.equal(readFileSync(file, 'utf8'), newer);
  t.strictSame(readdirSync(folder), ['sensor.json', 'sensor.json.bak']);
});

t.test('a file edited in Notepad reads as a clean one', async (t) => {
  for (const encoding of ['utf8', 'utf16le']) {
    const edit = (file, text) =>
      writeFileSync(file, `\uFEFF${text.replace('12', '9').replaceAll('\n', '\r\n')}`, encoding);
    const { storage, store } = await reopened(edit);
    t.strictSame([store.value, storage.problems], [{ pulsesPerTurn: 9 }, []], encoding);
  }
});

t.test('a value is stored in the oldest format that holds it, and an older release leaves a newer alone', async (t) => {
  const folder = tempFolder();
  const older = { name: 'word', schema: z.literal('old'), initial: 'old' };
  const newer = { ...older, schema: z.string(), format: { newest: 2, of: (word) => (word === 'old' ? 1 : 2) } };
  const formats = () => ['', '.bak'].map((end) => JSON.parse(readFileSync(`${folder}/word.json${end}`)).version);
  async function opened(kind) {
    const store = new Storage(folder).open(kind);
    await store.idle();
    return store;
  }
  await (await opened(newer)).update(() => 'new');
  t.fits((await opened(older)).problems, [/newer release \(format 2\)/]);
  const again = await opened(newer);
  t.strictSame([again.value, again.problems, formats()], ['new', [], [2, 2]]);
  await again.update(() => 'old');
  t.strictSame([(await opened(older)).problems, formats()], [[], [1, 1]]);
});

// What becomes of a store when its backup, or the launcher's copy from before a trial, cannot be used.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { ACCESS_STORES, PAIRINGS } from '#gateway/api/access/settings.js';
import { draftOf } from '#gateway/platform/storage/durable.js';
import { encode } from '#gateway/platform/storage/format.js';
import { Storage } from '#gateway/platform/storage/storage.js';
import { tempFolder } from '../../support/folder.js';
import { lose } from '../../support/lose.js';
import t from '../../support/tap.js';

const ACCESS = ACCESS_STORES.find(({ name }) => name === 'access');
const FILE = 'pairings.json';
const BACKUP = 'pairings.json.bak';
const TRIAL_COPY = '.before-trial/files/pairings.json';
const PHONE = [{ id: '1', name: 'phone', tokenSha256: 'abc' }];
const NEWER = encode('another shape', 2);

async function openedWith(files) {
  const folder = tempFolder();
  mkdirSync(`${folder}/.before-trial/files`, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(`${folder}/${name}`, text);
  const store = new Storage(folder).open(PAIRINGS);
  await store.idle();
  return {
    store,
    revoke: () => store.update(() => []),
    read: (name) => readFileSync(`${folder}/${name}`, 'utf8'),
    /** A folder in the draft's place stops even root. Gives the way to remove it. */
    blockWriting(name) {
      const draft = draftOf(`${folder}/${name}`);
      mkdirSync(draft);
      return () => rmSync(draft, { recursive: true });
    },
  };
}

t.test("a damaged file is not rebuilt over a newer release's backup", async (t) => {
  const { store, revoke, read } = await openedWith({ [FILE]: 'junk', [BACKUP]: NEWER });
  t.fits(store.problems, [/^pairings.json.bak is from a newer release/]);
  await t.rejects(revoke(), { code: 'conflict' });
  t.strictSame([read(FILE), read(BACKUP)], ['junk', NEWER]);
});

t.test('a backup that cannot be written shows as a problem, and the save holds', async (t) => {
  const { store, revoke, read, blockWriting } = await openedWith({ [FILE]: encode(PHONE) });
  const unblock = blockWriting(BACKUP);
  await revoke();
  t.strictSame([store.value, read(FILE)], [[], encode([])]);
  t.fits(store.problems, [/^pairings.json.bak could not be saved: EISDIR/]);
  unblock();
  await revoke();
  t.strictSame([store.problems, read(BACKUP)], [[], encode([])]);
});

t.test('a revocation that a failed trial would undo is refused', async (t) => {
  const { store, revoke, read, blockWriting } = await openedWith({
    [FILE]: encode(PHONE),
    [TRIAL_COPY]: encode(PHONE),
  });
  const unblock = blockWriting(TRIAL_COPY);
  await t.rejects(revoke(), { code: 'storage' });
  t.strictSame([store.value, read(FILE)], [PHONE, encode(PHONE)]);
  unblock();
  await revoke();
  t.strictSame([read(FILE), read(TRIAL_COPY)], [encode([]), encode([])]);
});

t.test('a trial copy that is damaged, or from a newer release, is left as it is', async (t) => {
  for (const text of ['junk', NEWER]) {
    const { revoke, read } = await openedWith({ [FILE]: encode(PHONE), [TRIAL_COPY]: text });
    await revoke();
    t.strictSame([read(FILE), read(TRIAL_COPY)], [encode([]), text]);
  }
});

t.test('paired-only access is carried over to a trial copy on a bad block', async (t) => {
  const folder = tempFolder();
  const copy = `${folder}/.before-trial/files/access.json`;
  lose(copy);
  const store = new Storage(folder).open(ACCESS);
  await store.update(() => ({ mode: 'paired' }));
  t.equal(readFileSync(copy, 'utf8'), encode({ mode: 'paired' }));
});

t.test('a lost choice of access is told at every start, until it is made again', async (t) => {
  for (const spoil of [lose, (path) => writeFileSync(path, 'junk')]) {
    const folder = tempFolder();
    [`${folder}/access.json`, `${folder}/access.json.bak`].forEach(spoil);
    const started = () => new Storage(folder).open(ACCESS);
    await started().idle();
    const store = started();
    t.fits(store.problems, [/^access.json.*factory settings are in use until it is set again$/]);
    await store.update(() => ({ mode: 'paired' }));
    const mended = started();
    await mended.idle();
    t.strictSame([mended.value, mended.problems], [{ mode: 'paired' }, []]);
  }
});

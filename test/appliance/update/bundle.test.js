import { closeSync, openSync, readFileSync, symlinkSync, writeFileSync, mkdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { rawKeyOf, readTrustedKeys } from '#gateway/appliance/bundle/keys.js';
import { ENTRY, parseManifest } from '#gateway/appliance/bundle/manifest.js';
import { listFiles, pack } from '#gateway/appliance/bundle/pack.js';
import { unpack } from '#gateway/appliance/bundle/unpack.js';
import { openBundle } from '#gateway/appliance/bundle/verify.js';
import { compareVersions } from '#gateway/appliance/bundle/version.js';
import { tempFolder } from '../../support/folder.js';
import { seeded } from '../../support/random.js';
import t from '../../support/tap.js';
import { bundleOf, flipped, foreignKeys, keys, sign, streamOf } from './support/bundles.js';

const trusted = [rawKeyOf(keys.publicKey)];
const TARGET = { version: '1.2.3', arch: 'armhf', abi: 115 };
const small = bundleOf('1.1.0', { files: { [ENTRY]: 'run();' } });

/** The refusal's message, or 'accepted'. Any other kind of error fails the test. */
async function verdictOn(bytes) {
  try {
    await (await openBundle(streamOf(bytes), trusted)).readPayload();
    return 'accepted';
  } catch (error) {
    if (error.name !== 'HoloseatError') throw error;
    return error.message;
  }
}

/** The cases whose verdict does not match. */
async function exceptions(cases, expected) {
  const verdicts = [];
  for (const bytes of cases) verdicts.push(await verdictOn(bytes));
  return [...verdicts.entries()].filter(([, verdict]) => !expected.test(verdict));
}

function folderWith(files) {
  const folder = tempFolder();
  for (const [path, bytes, mode] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes, { mode });
  }
  return folder;
}

const contentsOf = (folder) => listFiles(folder).map((file) => [file, readFileSync(join(folder, file.path), 'hex')]);

t.test('any folder comes back as it was packed, however the stream is split', async (t) => {
  const random = seeded('round trip');
  const umask = process.umask(0o077);
  t.teardown(() => void process.umask(umask));
  for (let round = 0; round < 12; round++) {
    const files = Array.from({ length: random.int(0, 6) }, (_, index) => [
      `${random.pick(['', 'a/', 'a/b c/', 'é/..x/'])}${index}${random.pick(['', '.js', ' $(x)', '…'])}`,
      random.bytes(random.pick([0, 1, 300, 70_000])),
      random.pick([0o644, 0o755]),
    ]);
    const from = folderWith([[ENTRY, 'run();'], ...files]);
    const { bundle, release } = pack(from, TARGET, keys.privateKey);
    const chunks = [];
    for (let at = 0; at < bundle.length;) chunks.push(bundle.subarray(at, (at += random.pick([0, 1, 7, 5000]))));

    const opened = await openBundle(Readable.from(chunks), trusted);
    const to = join(tempFolder(), 'release');
    const spool = openSync(`${to}.spool`, 'w+');
    await opened.readPayload((piece) => writeFileSync(spool, piece));
    await unpack(spool, opened.manifest, to);
    closeSync(spool);
    t.strictSame([opened.release, contentsOf(to)], [release, contentsOf(from)]);
    t.strictSame([statSync(join(to, 'dist')).mode & 0o777, statSync(join(to, ENTRY)).mode & 0o777], [0o755, 0o644]);
    t.ok(pack(to, TARGET, keys.privateKey).bundle.equals(bundle), 'and packs to the same bytes again');
  }
});

t.test('a bit flipped in any byte is called damage', async (t) => {
  const random = seeded('flips');
  t.equal(await verdictOn(small), 'accepted');
  const cases = [...small.keys()].map((at) => flipped(small, at, random.int(0, 7)));
  t.strictSame(await exceptions(cases, /damaged/), []);
});

t.test('a cut at any byte is called a cut, and an addition is refused', async (t) => {
  const cases = [...small.keys()].map((length) => small.subarray(0, length));
  t.strictSame(await exceptions(cases, /cut short/), []);
  t.match(await verdictOn(Buffer.concat([small, Buffer.of(0)])), /unsigned bytes follow/);
});

t.test('splices of two genuine bundles are refused', async (t) => {
  const random = seeded('splices');
  const other = bundleOf('1.2.0', { files: { [ENTRY]: 'ran();' } });
  const cases = Array.from({ length: 200 }, () =>
    Buffer.concat([small.subarray(0, random.int(0, small.length)), other.subarray(random.int(0, other.length))]),
  ).filter((bytes) => !bytes.equals(small) && !bytes.equals(other));
  t.strictSame(await exceptions(cases, /damaged|cut short/), []);
});

t.test('a signed manifest with a wrong value anywhere is refused by its field', async (t) => {
  const random = seeded('fields');
  for (const field of ['version', 'arch', 'abi', 'payload.bytes', 'payload.sha256', 'files', 'files.0.bytes']) {
    const spoil = (manifest) => {
      const names = field.split('.');
      const last = names.pop();
      const owner = names.reduce((part, name) => part[name], manifest);
      owner[last] = random.pick([undefined, null, -1, 0.5, 2 ** 40, '../1.0.0', '1.0.0\ncurrent x', {}]);
    };
    const cases = Array.from({ length: 10 }, () => bundleOf('1.1.0', { edit: spoil }));
    t.strictSame(await exceptions(cases, new RegExp(`no valid ${field};`)), [], field);
  }
  t.match(await verdictOn(sign('{', Buffer.of())), /manifest is not JSON/);
});

t.test('no path that the manifest accepts leaves its folder or shares a place', (t) => {
  const random = seeded('paths');
  const pieces = ['a', 'b', '/', '/', '.', '..', '\\', '\0', '\n'];
  const accepted = [];
  for (let round = 0; round < 3000; round++) {
    const path = Array.from({ length: random.int(0, 6) }, () => random.pick(pieces)).join('');
    const files = [ENTRY, 'a/b', path].map((name) => ({ path: name, type: 'file', bytes: 0 }));
    try {
      parseManifest(Buffer.from(JSON.stringify({ ...TARGET, payload: { bytes: 0, sha256: '0'.repeat(64) }, files })));
      accepted.push(path);
    } catch (error) {
      if (error.name !== 'HoloseatError') throw error;
    }
  }
  t.ok(accepted.length > 100);
  t.strictSame(
    accepted.filter((path) => join('/release', path) !== `/release/${path}` || /^a(\/b(\/.*)?)?$|[\\\0\n]/.test(path)),
    [],
  );
  t.end();
});

t.test('a folder with a link is not packed', (t) => {
  const folder = folderWith([[ENTRY, 'run();']]);
  symlinkSync(tempFolder(), join(folder, 'elsewhere'));
  t.throws(() => pack(folder, TARGET, keys.privateKey), /"elsewhere" is a link/);
  t.end();
});

t.test('a key file may hold several keys, saved by any editor, but never the secret one', (t) => {
  const pems = [foreignKeys, keys].map(({ publicKey }) => publicKey.export({ type: 'spki', format: 'pem' }));
  const folder = folderWith([
    ['notepad.pub', Buffer.from(`\uFEFFOur keys\n\n${pems.join('\n')}`.replaceAll('\n', ' \r\n  '), 'utf16le')],
    ['release.key', keys.privateKey.export({ type: 'pkcs8', format: 'pem' })],
  ]);
  t.strictSame(readTrustedKeys(join(folder, 'notepad.pub')), [rawKeyOf(foreignKeys.publicKey), ...trusted]);
  t.throws(() => readTrustedKeys(join(folder, 'release.key')), /not an Ed25519 public key; give the release.pub/);
  t.end();
});

t.test('versions are ordered as semantic versions', (t) => {
  const ascending = '0.9.9 1.0.0-1 1.0.0-a 1.0.0-a.2 1.0.0-a.11 1.0.0-a.b 1.0.0-rc 1.0.0 1.9.0 1.10.0'.split(' ');
  const signs = (compare) => ascending.map((a, i) => ascending.map((b, j) => Math.sign(compare(a, b, i, j))));
  t.strictSame(
    signs(compareVersions),
    signs((a, b, i, j) => i - j),
  );
  const odd = '1.0.0-9 1.0.0-010 1.0.0-99999999999999999999 1.0.0-. 1.0.0-.a 1.0.0-- 1.0.0-a..b 1.0.0-a.b 1.0.09'.split(
    ' ',
  );
  t.strictSame(odd.toReversed().sort(compareVersions), odd, 'also those that are not strictly semantic');
  t.strictSame([compareVersions('2026.01.05', '2026.1.5+.'), compareVersions('unknown', '0.0.0')], [0, 0]);
  t.equal(compareVersions('1.0.0+one', '1.0.0+two'), 0);
  t.end();
});

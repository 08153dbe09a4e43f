import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { ENTRY } from '#gateway/appliance/bundle/manifest.js';
import { withSource } from '#gateway/appliance/updater/source.js';
import { install } from '#gateway/appliance/updater/updater.js';
import { needsRoot } from '../../support/root.js';
import t from '../../support/tap.js';
import { Board, inProject } from './support/board.js';
import { bundleOf, flipped, foreignKeys } from './support/bundles.js';

const board = Board.make(t);
await board.boot();
const installed = bundleOf('1.1.0');
await board.install(installed);

const good = bundleOf('1.2.0');
const edited = (edit) => bundleOf('1.2.0', { edit });
const withFile = (path) => bundleOf('1.2.0', { files: { [path]: 'x' } });
const withLink = (type) =>
  edited(({ files }) => files.push({ path: 'up', type, target: '..', bytes: 0 }, { ...files[0], path: 'up/x' }));

async function refused(t, attempt, expected) {
  await board.untilTidy();
  const before = [board.snapshot(), board.starts];
  await t.rejects(attempt, { name: 'HoloseatError', message: expected });
  t.strictSame([board.snapshot(), board.starts], before, 'nothing changed');
}

for (const [name, bundle, expected] of [
  ['a flipped bit in the payload', flipped(good, -5), /damaged: its payload does not match/],
  ['a flipped bit in the manifest', flipped(good, 130), /damaged: its manifest does not match the signature/],
  ['a foreign key', bundleOf('1.2.0', { key: foreignKeys.privateKey }), /foreign key, \w{16}; sign it with/],
  ['a cut file', good.subarray(0, -1), /cut short/],
  ['a web page', Buffer.from('<!doctype html>'), /not a Holoseat update bundle/],
  ['the wrong architecture', edited((manifest) => (manifest.arch = 'mips')), /wrong architecture: .* for mips/],
  ['the wrong Node ABI', edited((manifest) => (manifest.abi = 93)), /wrong Node ABI: .* for ABI 93/],
  ['a path that climbs out', withFile('dist/../../../holoseat/x'), /path outside the bundle: "dist\/\.\./],
  ['an absolute path', withFile(board.path('var/x')), /path outside the bundle/],
  ['a symbolic link', withLink('symlink'), /"up" is a link.*path outside the bundle/],
  ['a hard link', withLink('hardlink'), /"up" is a link/],
  ['a file where a folder is', withFile('dist'), /uses the path "dist" twice/],
  ['no gateway', edited(({ files }) => (files[1].path = 'other')), new RegExp(`has no ${ENTRY}`)],
  ['more content than listed', edited(({ files }) => files[1].bytes--), /does not hold the files/],
  ['less content than listed', edited(({ files }) => files[1].bytes++), /does not hold the files/],
  ['a payload that is not compressed', bundleOf('1.2.0', { payload: Buffer.alloc(99, 255) }), /does not hold the/],
  ['an older version', bundleOf('1.0.5'), /1.0.5 is older than the installed 1.1.0.*--allow-older/],
  ['the same release', installed, /already installed/],
])
  t.test(`refuses ${name}`, (t) => refused(t, () => board.install(bundle), expected));

t.test('refuses a download that breaks off, is missing or never arrives', async (t) => {
  const server = createServer((request, response) => {
    if (request.url === '/loop') return response.writeHead(302, { location: '/loop' }).end();
    if (request.url !== '/cut') return response.writeHead(404).end();
    response.writeHead(200, { 'content-length': good.length }).write(good.subarray(0, -40), () => response.destroy());
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.teardown(() => void server.close());
  const from = (path) => () =>
    withSource(`http://me:secret@127.0.0.1:${server.address().port}${path}`, (bytes) =>
      install(board.layout, bytes, {}, () => {}),
    );
  await refused(t, from('/cut'), /cut short/);
  await refused(t, from('/gone?token=secret'), /cannot read http:\/\/127[\d.:]+\/gone: the server answered 404/);
  await refused(t, from('/loop'), /too many redirects/);
});

t.test('refuses a full disk, whether or not it can be foreseen', needsRoot('to mount a small disk'), (t) => {
  const file = board.write('big.bundle', bundleOf('1.2.0', { files: { big: randomBytes(2 ** 20) } }));
  // The second disk has the space but runs out of inodes part-way.
  for (const [options, expected] of [
    ['size=3m', /^update: the disk is full: the update needs 4\.\d MiB and \d\.\d MiB are free; .*\n$/],
    ['size=16m,nr_inodes=11', /^update: the disk is full: the update did not fit; .*\n$/],
  ]) {
    const script = `copy=$HOLOSEAT_ROOT/copy; rm -rf "$copy"; cp -a "$1" "$copy"
      mount -t tmpfs -o "$2" small "$1" && cp -a "$copy/." "$1" && ! "$3" install "$4" && diff -r "$copy" "$1"`;
    const words = [board.layout.store, options, inProject('scripts/update'), file];
    const { status, stderr } = spawnSync('unshare', ['-m', 'sh', '-c', script, 'sh', ...words], { encoding: 'utf8' });
    t.fits(stderr, expected);
    t.equal(status, 0, 'it failed, and nothing changed');
  }
  t.end();
});

t.test('with the clock at 1970, a damaged bundle is refused and a good one installs', async (t) => {
  const env = { NODE_OPTIONS: `--require "${inProject('test/appliance/update/support/epoch.cjs')}"` };
  const installAt1970 = (bundle) => board.update(['install', board.write('a.bundle', bundle)], env).done;
  t.fits(await installAt1970(flipped(good, -1)), { status: 1, stderr: /^update: the bundle is damaged.*\n$/ });
  t.fits(await installAt1970(good), { status: 0, stdout: /installed and healthy/ });
  t.equal(await board.version(), '1.2.0');
});

t.test('refuses everything while its own files are wrong or missing', async (t) => {
  const attempt = () => board.install(bundleOf('1.3.0'));
  board.remove('etc/holoseat/release.pub');
  await refused(t, attempt, /trusts no key; put your release.pub at/);
  board.set({ trials: 5 });
  await refused(t, attempt, /update.json: trials is not a known field/);
  board.remove('usr');
  await refused(t, attempt, /not installed here/);
  t.fits(await board.update(['status']).done, { status: 1, stderr: /not installed here.*--host HOST\n$/ });
});

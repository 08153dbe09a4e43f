import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, readlinkSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { generateKeys } from '#gateway/appliance/bundle/keys.js';
import { tempFolder } from '../support/folder.js';
import { needsRoot } from '../support/root.js';
import t from '../support/tap.js';

t.setTimeout(300_000);

const folder = tempFolder();
function file(name, contents) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents, { mode: 0o600 });
  return path;
}

const release = dirname(file('release/release.json', '{"arch":"arm64","abi":115}'));
const config = file(
  'pi.json',
  Buffer.from('\uFEFF{\r\n"Speed-Pin": "pinctrl-bcm2711:17", "port": "8080"\r\n}', 'utf16le'),
);
generateKeys(join(folder, 'keys'));

const install = (root, ...args) =>
  spawnSync('scripts/install', ['--root', root, '--release', release, ...args], { encoding: 'utf8' });

t.test('install sets up the service and its updater', needsRoot('to make users'), async (t) => {
  const root = tempFolder();
  const read = (path) => readFileSync(join(root, path), 'utf8');
  const enabled = (target, unit) => readlinkSync(join(root, `etc/systemd/system/${target}.target.wants/${unit}`));
  mkdirSync(join(root, 'etc'));

  t.fits(install(root, '--config', config, '--key', join(folder, 'keys/release.pub')), { status: 0 });
  const options = { host: '0.0.0.0', port: 8080, dataDir: '/var/lib/holoseat', speedPin: 'pinctrl-bcm2711:17' };
  t.strictSame(JSON.parse(read('etc/holoseat/config.json')), options);
  t.equal(read('etc/holoseat/release.pub'), readFileSync(join(folder, 'keys/release.pub'), 'utf8'));
  t.match(read('etc/passwd'), /^holoseat:.*nologin$/m);
  t.match(read('etc/group'), /^gpio:/m);
  t.equal(basename(enabled('multi-user', 'holoseat.service')), 'holoseat.service');
  t.equal(basename(enabled('sockets', 'holoseat-update.socket')), 'holoseat-update.socket');
  t.equal(basename(enabled('sockets', 'holoseat-bluetooth.socket')), 'holoseat-bluetooth.socket');
  t.notOk(existsSync(join(root, 'etc/systemd/system/timers.target.wants')), 'no feed, no timer');
  t.equal(
    statSync(join(root, 'usr/lib/holoseat/release.json')).mode & 0o777,
    0o644,
    'the service can read its release',
  );

  writeFileSync(join(root, 'usr/lib/holoseat/left-over.js'), '');
  writeFileSync(join(root, 'etc/holoseat/update.json'), '{"restS": 5}');
  const feed = 'https://example.org/"latest"?a=$b';
  t.fits(install(root, '--feed', feed), { status: 0 }, 'it can be run again');
  t.strictSame(JSON.parse(read('etc/holoseat/config.json')), options, 'and keeps the options');
  t.strictSame(JSON.parse(read('etc/holoseat/update.json')), { restS: 5, feed });
  t.equal(basename(enabled('timers', 'holoseat-update-feed.timer')), 'holoseat-update-feed.timer');
  t.strictSame(readdirSync(join(root, 'usr/lib/holoseat')), ['release.json'], 'the release is replaced whole');
});

t.test('a refusal names its cause and changes nothing', needsRoot('to get that far'), async (t) => {
  const root = tempFolder();
  for (const [args, cause] of [
    [[], /--config FILE/],
    [['--config'], /--config needs a value/],
    [['--config', file('typo.json', '{"speedPin": "17a"}')], /typo.json: speedPin must be like/],
    [['--config', file('elsewhere.json', '{"dataDir": "/home/pi"}')], /leave dataDir out/],
    [['--config', config, '--key', join(folder, 'keys/release.key')], /not an Ed25519 public key/],
    [['--config', config, '--feed', 'example.org'], /start it with https/],
  ]) {
    t.fits(install(root, ...args), { status: 1, stderr: new RegExp(`^[^\\n]*${cause.source}[^\\n]*\\n$`) });
  }
  t.strictSame(readdirSync(root), []);
});

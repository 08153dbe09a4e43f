// The commands as a maintainer runs them, on the really built gateway.
import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { listFiles } from '#gateway/appliance/bundle/pack.js';
import { stage } from '#gateway/appliance/release/stage.js';
import { exchange } from '#gateway/platform/http.js';
import t from '../../support/tap.js';
import { Board, inProject, start } from './support/board.js';

const board = Board.make(t, { trialS: 300 });
const script = (name, ...args) => start(inProject(`scripts/${name}`), args).done;
const failure = (cause) => ({ status: 1, stderr: new RegExp(`^(release|update): [^\\n]*${cause}[^\\n]*\\n$`) });
const [key, pub, bundle] = ['keys/release.key', 'keys/release.pub', 'out/a.bundle'].map(board.path);
const { version } = JSON.parse(readFileSync(inProject('package.json')));

t.test('keygen makes a private key and never replaces one', async (t) => {
  t.fits(await script('release', 'keygen', board.path('keys')), { status: 0 });
  const made = readFileSync(key, 'utf8');
  t.equal(statSync(key).mode & 0o777, 0o600);
  t.fits(await script('release', 'keygen', board.path('keys')), failure('release.key already exists'));

  board.write('usr/lib/holoseat/release.json', '{"arch": "armhf", "abi": 115}');
  const overKey = ['build', '--key', key, '--out', key, '--from', board.layout.factory];
  t.fits(await script('release', ...overKey), failure('already exists and is not a bundle'));
  t.equal(readFileSync(key, 'utf8'), made);
});

t.test('a built bundle verifies and installs, and its gateway runs', async (t) => {
  t.fits(await script('release', 'build', '--key', key, '--out', bundle), { status: 0 });
  t.fits(await script('update', 'verify', bundle, '--key', pub), {
    status: 0,
    stdout: new RegExp(`^good: ${version}-`),
  });
  t.fits(await script('update', 'verify', bundle, '--key', pub, '--abi', '93'), failure('wrong Node ABI'));

  board.write('etc/holoseat/release.pub', readFileSync(pub));
  board.launchArgs = ['--simulate', '--data-dir', board.path('var/lib/holoseat')];
  await board.boot();
  const service = board.update(['serve']);
  t.teardown(() => service.child.kill() && service.done);
  t.fits(await script('update', 'install', bundle), { status: 0, stdout: /installed and healthy/ });
  t.fits(await exchange({ ...board.address, path: '/api/main/version' }), { body: { swVer: version } });

  const [id] = board.releases();
  const addons = `const [, release] = process.argv, load = require('module').createRequire(release + '/');
    load('onoff'); load('epoll'); load('serialport'); load('@homebridge/ciao'); load('node-hid').getHidapiVersion();`;
  t.fits(await start(process.execPath, ['-e', addons, `${board.layout.store}/${id}`]).done, {
    status: 0,
    stderr: /^$/,
  });

  const host = `${board.address.host}:${board.address.port}`;
  t.fits(await script('update', 'status', '--host', host), { stdout: new RegExp(`running   ${version} \\(${id}\\)`) });
});

t.test('a release for another board holds only add-ons compiled for it', (t) => {
  const elf = (machine) => Buffer.concat([Buffer.from('\x7fELF'), Buffer.alloc(14), Buffer.of(machine, 0, 0, 0)]);
  const [epoll, serial] = ['epoll/build/Release/epoll.node', '@serialport/bindings-cpp/build/Release/bindings.node'];
  const staging = (folder) => () =>
    stage(inProject('').slice(0, -1), board.path(folder), { arch: 'ARMv7l', addons: board.path('addons') });

  t.throws(staging('none'), /no add-ons for armhf/);
  board.write(`addons/${epoll}`, elf(62));
  t.throws(staging('no-abi'), /does not say which Node it is for; give --abi/);
  board.write('addons/abi', '115\r\n');
  t.throws(staging('foreign'), /wrong architecture: epoll.* is not for armhf/);
  board.write(`addons/${epoll}`, elf(40));
  t.throws(staging('partial'), /bindings-cpp has no add-on for armhf/);
  t.strictSame(['foreign', 'partial'].map(board.path).filter(existsSync), [], 'nothing half made is left to be signed');
  board.write(`addons/${serial}`, elf(40));
  staging('whole')();
  const paths = listFiles(board.path('whole/node_modules')).map(({ path }) => path);
  t.strictSame(
    paths.filter((path) => path.endsWith('.node')),
    [serial, epoll],
  );
  t.notOk(paths.some((path) => /^(tap|typescript|esbuild)\//.test(path)));
  t.strictSame(JSON.parse(board.read('whole/release.json')), { arch: 'armhf', abi: 115 });
  t.throws(staging('whole'), /is not empty/);
  t.end();
});

t.test('push sends its token, and each mistake gets one line', async (t) => {
  const server = createServer((request, response) =>
    response.writeHead(401).end(JSON.stringify({ error: `refused ${request.headers.authorization}` })),
  ).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.teardown(() => void server.close());
  const host = `127.0.0.1:${server.address().port}`;

  for (const [args, cause] of [
    [['push', host, bundle, '--token', 'abc'], 'refused Bearer abc'],
    [['push', `${board.address.host}:18081`, bundle], 'cannot reach .*connection refused'],
    [['verify', board.path('nothing'), '--key', pub], 'cannot read .*no such file'],
    [['verify', bundle], '--key PUB is missing'],
    [['constructor'], 'unknown command'],
  ])
    t.fits(await board.update(args).done, failure(cause));
  t.fits(await board.update(['push', '--help']).done, { status: 0, stdout: /^Usage: scripts\/update push HOST FILE/ });
});

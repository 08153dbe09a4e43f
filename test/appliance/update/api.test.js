// The real gateway in front of the root service.
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { request } from 'node:http';
import { STALL_S } from '#gateway/appliance/updater/pace.js';
import { startGateway } from '../../support/gateway.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';
import { bundleOf, flipped, foreignKeys } from './support/bundles.js';
import { ImageBoard, systemOf } from './support/image-board.js';

const board = ImageBoard.make(t);
await board.boot();
const gateway = await startGateway(t, ['--simulate']);
const upload = (bundle, query = '', headers = {}) =>
  gateway.api('POST', `/api/update${query}`, bundle, { 'content-type': 'application/octet-stream', ...headers });
const outcome = async () =>
  (await until(() => gateway.get('/api/update').then((status) => status.phase === 'idle' && status))).last;
const files = { big: randomBytes(2 ** 20) };

t.test('without the root service, the routes say so', async (t) => {
  const noUpdater = { status: 501, body: { error: /this machine has no updater/ } };
  t.fits(await gateway.api('GET', '/api/update'), noUpdater);
  t.fits(await gateway.api('POST', '/api/update/rollback'), noUpdater);
  t.fits(await upload(bundleOf('1.1.0', { files })), noUpdater);

  const service = board.update(['serve']);
  t.parent.teardown(() => service.child.kill() && service.done);
  await until(() => existsSync(board.layout.socket));
});

t.test('an upload beyond the usual size limit is installed, and can be rolled back', async (t) => {
  t.fits(await upload(bundleOf('1.1.0', { files })), { status: 202, body: { release: { version: '1.1.0' } } });
  t.strictSame([(await outcome()).outcome, await board.version()], ['installed', '1.1.0']);

  const older = bundleOf('1.0.5');
  t.fits(await upload(older), { status: 409, body: { field: 'allowOlder' } });
  t.fits(await upload(older, '?allowolder=1'), { status: 400, body: { field: 'allowolder' } });
  t.fits(await upload(older, '?allowOlder=1', { 'content-type': 'application/json' }), { status: 202 });
  t.strictSame([(await outcome()).outcome, await board.version()], ['installed', '1.0.5']);

  t.fits(await gateway.api('POST', '/api/update/rollback', { factory: true }), {
    body: { release: { id: 'factory' } },
  });
  t.strictSame([(await outcome()).outcome, await board.version()], ['rolled_back', '1.0.0']);
});

t.test('a refusal reaches the caller, however early in the upload it comes', async (t) => {
  const before = board.snapshot();
  const foreign = bundleOf('1.2.0', { files, key: foreignKeys.privateKey });
  t.fits(await upload(foreign), { status: 403, body: { error: /foreign key/ } });
  t.fits(await upload(flipped(bundleOf('1.2.0', { files }), -1)), { status: 400, body: { error: /damaged/ } });
  t.fits(await upload(Buffer.of()), { status: 400, body: { error: /cut short/ } });
  t.fits(await upload(Buffer.of(), '', { 'content-length': 2 ** 27 + 1 }), { status: 413 });
  t.strictSame(board.snapshot(), before);
});

t.test('a system sent during a ride is refused before the rest of it is sent', async (t) => {
  board.write('riding');
  t.teardown(() => board.remove('riding'));
  const system = systemOf('2.0.0');
  const sending = request(`${gateway.url}/api/update`, { method: 'POST' }).on('error', () => {});
  let answer;
  sending.on('response', (response) => response.on('data', (text) => (answer = JSON.parse(text))));
  sending.write(system.subarray(0, 50_000));
  t.fits(await until(() => answer, 'the refusal', STALL_S * 500).finally(() => sending.destroy()), { field: 'riding' });

  const long = Buffer.concat([system, Buffer.alloc(2 ** 24)]);
  for (const connection of ['keep-alive', 'close'])
    t.fits(await upload(long, '', { connection }), { status: 409, body: { field: 'riding' } }, connection);
});

t.test('an upload that breaks off frees the updater and leaves nothing', async (t) => {
  const before = board.snapshot();
  const sending = request(`${gateway.url}/api/update`, { method: 'POST' }).on('error', () => {});
  sending.write(bundleOf('1.2.0', { files }).subarray(0, 500_000));
  await until(async () => (await gateway.get('/api/update')).phase === 'receiving');
  t.fits(await upload(bundleOf('1.3.0')), { status: 409, body: { error: /another update is under way/ } });
  sending.destroy();
  await outcome();
  t.strictSame(board.snapshot(), before);
});

t.test('a dripping upload is ended with its cause', async (t) => {
  board.set({ stallS: 0.2 });
  const sending = request(`${gateway.url}/api/update`, { method: 'POST' }).on('error', () => {});
  const bundle = bundleOf('1.2.0', { files });
  let sent = 0;
  const drip = setInterval(() => sending.write(bundle.subarray(sent, ++sent)), 20);
  t.teardown(() => (clearInterval(drip), void sending.destroy(), board.set({})));
  let answer;
  sending.on('response', (response) => {
    clearInterval(drip);
    response.on('data', (text) => (answer = [response.statusCode, JSON.parse(text).error]));
  });
  t.fits(await until(() => answer), [408, /arrives too slowly/]);
  t.equal((await gateway.get('/api/update')).phase, 'idle');
});

t.test('a waiting update is cancelled, and may be sent again', async (t) => {
  const cancel = () => gateway.api('POST', '/api/update/cancel');
  t.fits(await cancel(), { status: 409, body: { error: /no update is waiting/ } });
  board.write('riding');
  t.teardown(() => board.remove('riding'));
  const { starts } = board;
  const bundle = bundleOf('1.1.1');
  for (let round = 0; round < 2; round++) {
    t.equal((await upload(bundle)).status, 202);
    t.fits(await cancel(), { status: 200, body: { cancelled: true, message: /1.1.1-\w+ was cancelled/ } });
    t.strictSame([(await gateway.get('/api/update')).phase, board.releases(), board.starts], ['idle', [], starts]);
  }
});

t.test('paired-only is not given up by going back to a release that nothing would hold to it', async (t) => {
  board.write('var/lib/holoseat/access.json', '{"version": 1, "data": {"mode": "paired"}}');
  const goBack = () => gateway.api('POST', '/api/update/rollback');
  t.fits(await goBack(), { status: 409, body: { error: /would not stay paired-only/ } });
  board.write('usr/lib/holoseat/reads-access');
  t.fits(await goBack(), { status: 409, body: { error: /nothing to roll back/ } }, 'the updater is asked');
  board.remove('var/lib/holoseat/access.json');
});

t.test('a caller who is not trusted gets nowhere', async (t) => {
  const headers = { origin: 'http://game.example' };
  const replies = [
    await gateway.api('GET', '/api/update', undefined, headers),
    await gateway.api('POST', '/api/update/rollback', undefined, headers),
    await gateway.api('POST', '/api/update/cancel', undefined, headers),
    await upload(bundleOf('1.2.0'), '', headers),
  ];
  t.strictSame(
    replies.map(({ status }) => status),
    [401, 401, 401, 401],
  );
  const { paths } = await gateway.get('/api/openapi.json');
  for (const operation of [...Object.values(paths['/api/update']), paths['/api/update/rollback'].post])
    t.match(operation.description, /For paired callers and loopback/);
  t.ok(paths['/api/update'].post.requestBody.content['application/octet-stream']);
});

t.test('push fails in one line when refused or rolled back', async (t) => {
  const push = (bundle, ...flags) =>
    board.update(['push', gateway.url, board.write('a.bundle', bundle), ...flags]).done;
  const crashing = bundleOf('1.2.0', { crashes: true });
  t.fits(await push(crashing), {
    status: 1,
    stderr: /^update: 1.2.0-\w+ was rolled back to factory: it crashed.*\n$/,
  });
  t.fits(await push(crashing), { status: 1, stderr: /^update: .*use --retry\n$/ });
});

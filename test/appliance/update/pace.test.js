import { once } from 'node:events';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { exchange } from '#gateway/platform/http.js';
import { slowestMs } from '#gateway/appliance/updater/pace.js';
import { withSource } from '#gateway/appliance/updater/source.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';

const STALL_S = 1;
let open = 0;

/** Writes 60 pieces over three times the limit. */
async function trickle(stream, piece) {
  for (let count = 0; count < 60 && !stream.destroyed; count++) await sleep(50, stream.write(piece));
  stream.end();
}
const ROUTES = {
  '/steady': (response) => trickle(response, Buffer.alloc(2 ** 14)),
  '/drip': (response) => trickle(response, 'x'),
  '/burst-then-drip': (response) => (response.write(Buffer.alloc(2 ** 20)), trickle(response, 'x')),
  '/drip-in-headers': ({ socket }) => (socket.write('HTTP/1.1 200 OK\r\nX: '), trickle(socket, 'x')),
  '/late': (response) => sleep(300).then(() => response.end('"done"')),
};
const server = createServer((request, response) => ROUTES[request.url](response)).listen(0, '127.0.0.1');
server.on('connection', (socket) => (open++, socket.on('close', () => open--)));
await once(server, 'listening');
t.teardown(() => void server.close());
const { port } = server.address();
const sizeOf = async (bytes) => Buffer.concat(await Readable.from(bytes).toArray()).length;
const download = (path) => withSource(`http://127.0.0.1:${port}${path}`, sizeOf, STALL_S);

t.test('a download may be slow, but may not drip', async (t) => {
  const drips = ['/drip', '/burst-then-drip', '/drip-in-headers'];
  await Promise.all([
    download('/steady').then((size) => t.equal(size, 60 * 2 ** 14)),
    ...drips.map((path) => t.rejects(download(path), { code: 'timeout', message: /arrives too slowly/ }, path)),
  ]);
  await until(() => open === 0);
});

t.test('an upload that lies in buffers on its way is not taken for a silent server', async (t) => {
  const late = { host: '127.0.0.1', port, method: 'POST', path: '/late', timeout: 50 };
  await t.rejects(exchange(late), /no answer in time/);
  t.strictSame(await exchange(late, { body: Readable.from([Buffer.alloc(1000)]), allowedMs: slowestMs }), {
    status: 200,
    body: 'done',
  });
});

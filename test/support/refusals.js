import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { connect } from 'node:net';

export const descriptorsOf = ({ child }) => readdirSync(`/proc/${child.pid}/fd`).length;

const FOREIGN = { Origin: 'http://game.example' };
const UPGRADE = {
  Connection: 'Upgrade',
  Upgrade: 'websocket',
  'Sec-WebSocket-Version': 13,
  'Sec-WebSocket-Key': Buffer.alloc(16).toString('base64'),
};
const POLLING = '/socket.io/?EIO=4&transport=polling';
const ENGINE = '/socket.io/?EIO=4&transport=websocket';

export const headOf = (route, headers = {}) =>
  [
    `${route} HTTP/1.1`,
    ...Object.entries({ Host: 'localhost', ...headers }).map((pair) => pair.join(': ')),
    '',
    '',
  ].join('\r\n');

/** Requests that a gateway refuses, each with the status that it gives. */
export const REFUSALS = {
  'REST, bad Host': [403, headOf('GET /api/health', { Host: 'holoseat.lan' })],
  'REST, foreign page': [401, headOf('GET /api/health', FOREIGN)],
  'REST, no such path': [404, headOf('GET /nowhere')],
  'REST, body too large': [413, headOf('PUT /api/configuration', { 'Content-Length': 20_000 })],
  'REST, body never sent': [401, headOf('POST /api/update', { ...FOREIGN, 'Content-Length': 20_000 })],
  'not HTTP': [400, 'hello\r\n\r\n'],
  '/ws, bad Host': [403, headOf('GET /ws', { ...UPGRADE, Host: 'holoseat.lan' })],
  '/ws, foreign page': [401, headOf('GET /ws', { ...UPGRADE, ...FOREIGN })],
  '/ws, bad key': [400, headOf('GET /ws', { ...UPGRADE, 'Sec-WebSocket-Key': 'none' })],
  '/ws, by POST': [404, headOf('POST /ws', UPGRADE)],
  '/ws, bad preflight': [400, headOf('OPTIONS /ws', UPGRADE)],
  'upgrade on a REST path, bad Host': [403, headOf('GET /api/health', { ...UPGRADE, Host: 'holoseat.lan' })],
  'upgrade on a REST path, foreign page': [401, headOf('GET /api/health', { ...UPGRADE, ...FOREIGN })],
  'upgrade on no such path': [404, headOf('GET /nowhere', UPGRADE)],
  'upgrade on a broken path': [400, headOf('GET /api/profiles/%zz', UPGRADE)],
  'polling, bad Host': [403, headOf(`GET ${POLLING}`, { Host: 'holoseat.lan' })],
  'polling, unknown session': [400, headOf(`GET ${POLLING}&sid=none`)],
  'Socket.io upgrade, bad Host': [400, headOf(`GET ${ENGINE}`, { ...UPGRADE, Host: 'holoseat.lan' })],
  'Socket.io upgrade, unknown session': [400, headOf(`GET ${ENGINE}&sid=none`, UPGRADE)],
};

/** A TCP connection that has sent `text`, and gathers what comes in `heard`. */
export function rawClient(url, text = '', options = {}) {
  const { hostname: host, port } = new URL(url);
  const socket = Object.assign(connect({ host, port, ...options }), { heard: '' });
  socket.on('error', () => {}).on('data', (bytes) => (socket.heard += bytes));
  socket.write(text);
  return socket;
}

/** Sends `text`, hangs up as a browser does once it is answered, and gives the status. */
export async function statusOf(url, text) {
  const socket = rawClient(url, text);
  await Promise.race([once(socket, 'data'), once(socket, 'close')]).catch(() => {});
  socket.destroy();
  return Number(socket.heard.split(' ')[1]);
}

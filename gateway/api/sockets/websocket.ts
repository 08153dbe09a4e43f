import { randomUUID } from 'node:crypto';
import { Server } from 'node:http';
import websocket from '@fastify/websocket';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { visitorOf, type Visitor } from '../access/visitor.js';
import { MAX_FRAME_BYTES, type Clients } from './clients.js';
import { SOCKET_IO_PATH } from './socket-io.js';

const MAX_UNSENT_BYTES = 4096;
const KEEP_ALIVE_MS = 15_000;
/** For a client that was told to go, and does not answer. */
const CLOSE_LIMIT_MS = 5000;

type Request = FastifyRequest<{ Querystring: { token?: unknown } }>;
const visitorAt = (request: Request): Visitor => visitorOf(request.raw, request.query.token);

/** The private layer on a bare WebSocket at /ws, one message a frame. */
export async function addWebSocket(app: FastifyInstance, clients: Clients): Promise<void> {
  // The plugin would answer Socket.io's upgrades with 404, so it listens to a stand-in that gets only the others.
  const upgrades = new Server();
  app.server.on('upgrade', (request, socket, head) => {
    if (!request.url?.startsWith(`${SOCKET_IO_PATH}/`)) upgrades.emit('upgrade', request, socket, head);
  });
  const options = { server: upgrades, maxPayload: MAX_FRAME_BYTES, closeTimeout: CLOSE_LIMIT_MS };
  await app.register(websocket, { options });

  const onRequest = (request: Request, _: unknown, done: () => void): void => {
    clients.admit(visitorAt(request));
    done();
  };
  app.get('/ws', { websocket: true, onRequest, config: { access: 'open' } }, (socket, request) => {
    // Frees the place of a client that vanished. Unlike pings, it spares a game that is paused in a debugger.
    request.socket.setKeepAlive(true, KEEP_ALIVE_MS);
    const connection = clients.add({
      id: randomUUID(),
      visitor: visitorAt(request),
      write: (message) => socket.send(JSON.stringify(message), () => connection.drained()),
      congested: () => socket.bufferedAmount > MAX_UNSENT_BYTES,
      probe: () => socket.ping(),
      close: () => socket.close(1008),
      terminate: () => socket.terminate(),
    });
    socket.on('message', (frame: Buffer) => connection.receive(frame.toString()));
    socket.on('pong', () => connection.heard());
    socket.on('close', () => connection.closed());
  });
}

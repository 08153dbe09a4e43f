import type { IncomingMessage, Server as HttpServer } from 'node:http';
import { Server, type Socket } from 'socket.io';
import type { WebSocket } from 'ws';
import type { Gate } from '../access/gate.js';
import { visitorOf, type Visitor } from '../access/visitor.js';
import { messageOf } from '../protocol/errors.js';
import { MAX_CLIENTS, MAX_FRAME_BYTES, tooManyClients, type Clients } from './clients.js';

export const SOCKET_IO_PATH = '/socket.io';

/** Handshakes cost memory before anyone is known. The spare ones let a client over the limit be told why. */
const MAX_HANDSHAKES = MAX_CLIENTS + 16;
const HANDSHAKE_MS = 5000;
const MAX_UNSENT_PACKETS = 64;

type Engine = Socket['conn'];

/** Engine.io keeps to itself the WebSocket under a connection. One that polls has none. */
const webSocketOf = ({ transport }: Engine): WebSocket | undefined =>
  transport.name === 'websocket' ? (transport as unknown as { socket: WebSocket }).socket : undefined;

/** Engine.io's own heartbeat takes 45 s, is the same for all, and in version 2 is the client's to send. */
function probe(engine: Engine, onAnswer: () => void): void {
  const webSocket = webSocketOf(engine);
  if (webSocket) return webSocket.off('pong', onAnswer).once('pong', onAnswer).ping();
  // An empty packet ends the waiting poll, and a live client then polls again.
  engine.transport.off('ready', onAnswer).once('ready', onAnswer);
  (engine as unknown as { sendPacket(type: 'noop'): void }).sendPacket('noop');
}

function terminate(engine: Engine): void {
  const webSocket = webSocketOf(engine);
  engine.close(true);
  webSocket?.terminate();
}

function serve(socket: Socket, visitor: Visitor, clients: Clients): void {
  let unsent = 0;
  const connection = clients.add({
    id: socket.id,
    visitor,
    write: ({ event_name, data }) => socket.emit(event_name, data),
    congested: () => unsent >= MAX_UNSENT_PACKETS,
    probe: () => probe(socket.conn, onAnswer),
    close: () => socket.disconnect(true),
    terminate: () => terminate(socket.conn),
  });
  const onAnswer = (): void => connection.heard();
  const onPacket = (): number => unsent++;
  const onDrain = (): void => {
    unsent = 0;
    connection.drained();
  };
  socket.conn.on('packetCreate', onPacket).on('drain', onDrain);
  socket.onAny((event_name: unknown, data: unknown) =>
    connection.receive({ event_name, data: typeof data === 'function' ? undefined : data }),
  );
  socket.on('disconnect', () => {
    socket.conn.off('packetCreate', onPacket).off('drain', onDrain);
    connection.closed();
  });
}

/** Serves Socket.io clients of versions 2 to 4. Returns the way to stop. */
export function attachSocketIo(server: HttpServer, gate: Gate, clients: Clients): () => void {
  const checkHandshake = (request: IncomingMessage): void => {
    gate.checkHost(request.headers.host);
    // JSONP would let any site read the answers through a script tag.
    if (new URL(request.url ?? '', 'http://unit').searchParams.has('j')) throw new Error('JSONP is not supported');
    if (io.engine.clientsCount >= MAX_HANDSHAKES) throw tooManyClients();
  };
  const io: Server = new Server(server, {
    path: SOCKET_IO_PATH,
    allowEIO3: true,
    serveClient: false,
    destroyUpgrade: false,
    httpCompression: false,
    connectTimeout: HANDSHAKE_MS,
    maxHttpBufferSize: MAX_FRAME_BYTES,
    // A foreign page may get as far as showing its token, which comes after the handshake.
    cors: { origin: true, credentials: true },
    allowRequest(request, answer) {
      try {
        checkHandshake(request);
      } catch (refusal) {
        return answer(messageOf(refusal), false);
      }
      answer(null, true);
    },
  });

  // Version 2 has no `auth`, so its clients give the token in the query.
  const visitorAt = ({ request, handshake }: Socket): Visitor => ({
    ...visitorOf(request, handshake.auth.token ?? handshake.query.token),
    address: handshake.address,
  });
  io.use((socket, next) => {
    try {
      clients.admit(visitorAt(socket));
    } catch (refusal) {
      return next(new Error(messageOf(refusal)));
    }
    next();
  });
  io.on('connection', (socket) => serve(socket, visitorAt(socket), clients));
  // Closing the transports, unlike a disconnect, leaves clients trying to reconnect.
  return () => io.engine.close();
}

import type { IncomingMessage, Server as HttpServer } from 'node:http';
import { Server, type Socket } from 'socket.io';
import { messageOf } from '../../protocol/errors.js';
import type { Gate } from '../access/gate.js';
import { visitorOf, type Visitor } from '../access/visitor.js';
import type { Acknowledge } from '../sessions/outbox.js';
import { MAX_FRAME_BYTES, type Clients } from './clients.js';
import { Handshakes, probe, terminate, type Engine } from './engine-io.js';

export const SOCKET_IO_PATH = '/socket.io';

const MAX_UNSENT_PACKETS = 64;

function serve(socket: Socket, visitor: Visitor, clients: Clients): void {
  let unsent = 0;
  const connection = clients.add({
    id: socket.id,
    visitor,
    write: ({ event_name, data, acknowledge }) => (acknowledge ? acknowledge(data) : socket.emit(event_name, data)),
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
  socket.onAny((event_name: unknown, ...rest: unknown[]) => {
    const acknowledge = typeof rest.at(-1) === 'function' ? (rest.pop() as Acknowledge) : undefined;
    connection.receive({ event_name, data: rest[0] }, acknowledge);
  });
  socket.on('disconnect', () => {
    socket.conn.off('packetCreate', onPacket).off('drain', onDrain);
    connection.closed();
  });
}

/** Serves Socket.io clients of versions 2 to 4. Returns the way to stop. */
export function attachSocketIo(server: HttpServer, gate: Gate, clients: Clients): () => void {
  const handshakes = new Handshakes();
  const checkHandshake = (request: IncomingMessage): void => {
    gate.checkHost(request.headers.host);
    // JSONP would let any site read the answers through a script tag.
    if (new URL(request.url ?? '', 'http://unit').searchParams.has('j')) throw new Error('JSONP is not supported');
    handshakes.checkRoomFor(request.socket.remoteAddress);
  };
  const io: Server = new Server(server, {
    path: SOCKET_IO_PATH,
    allowEIO3: true,
    serveClient: false,
    destroyUpgrade: false,
    httpCompression: false,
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
  io.engine.prependListener('connection', (engine: Engine) => {
    handshakes.begin(engine);
    engine.once('close', () => handshakes.end(engine));
  });
  io.on('connection', (socket) => {
    handshakes.end(socket.conn);
    socket.on('disconnect', () => handshakes.begin(socket.conn));
    serve(socket, visitorAt(socket), clients);
  });
  // Closing the transports, unlike a disconnect, leaves clients trying to reconnect.
  return () => io.engine.close();
}

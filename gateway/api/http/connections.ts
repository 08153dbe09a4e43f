import { STATUS_CODES, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { ERROR_STATUS, type Refusal } from '../../protocol/errors.js';

const MAX_CONNECTIONS = 512;
const MAX_IDLE_PER_ADDRESS = 64;

/** Time is counted in sweeps, so that a stall of the gateway itself is not held against a caller. */
const SWEEP_MS = 2000;
const BODY_LIMIT_MS = 60_000;

interface Connection {
  socket: Socket;
  /** The newest request, until it has been both read and answered. */
  exchange?: { request: IncomingMessage; response: ServerResponse };
  upgraded: boolean;
  /** Its request's body may take any time, as long as it keeps coming. */
  streaming: boolean;
  /** Since it opened, since its newest request began, or since a streamed body last grew. */
  waitedMs: number;
  bytesRead: number;
}

function isIdle({ upgraded, exchange }: Connection): boolean {
  return !upgraded && (!exchange || (exchange.request.complete && exchange.response.writableFinished));
}

/** As Node does for late headers: the route is still waiting for the body, so it cannot answer. */
function timeOut({ socket, exchange, streaming }: Connection): void {
  const fault = streaming ? 'stalled for' : 'did not arrive within';
  const refusal: Refusal = { code: 'timeout', error: `the body ${fault} ${BODY_LIMIT_MS / 1000} s; send it again` };
  const [status, body] = [ERROR_STATUS.timeout, JSON.stringify(refusal)];
  const headers = `Connection: close\r\nContent-Type: application/json\r\nContent-Length: ${body.length}`;
  if (!exchange?.response.headersSent)
    socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${body}`);
  socket.destroy();
}

/**
 * Bounds the server's TCP connections. Whether a caller is trusted shows only once it has spoken, so a newcomer is
 * never turned away: the address that holds the most connections gives one up instead.
 */
export class Connections {
  private readonly bySocket = new Map<Socket, Connection>();
  /** Oldest first. */
  private readonly byAddress = new Map<string, Set<Connection>>();
  /** Only while there are connections, so that a unit at rest is not woken. */
  private sweeper: NodeJS.Timeout | undefined;

  /** To be called after Socket.io is attached, which hides its requests from the listeners that it finds. */
  watch(server: Server): void {
    server.on('connection', (socket: Socket) => this.add(socket));
    server.prependListener('request', (request, response) =>
      this.update(request, { exchange: { request, response }, streaming: false, waitedMs: 0 }),
    );
    server.prependListener('upgrade', (request) => {
      // With an answer still owed on it, the WebSocket plugin would neither take the socket nor close it.
      if (this.bySocket.get(request.socket)?.exchange?.response.destroyed === false) request.socket.destroy();
      this.update(request, { exchange: undefined, upgraded: true });
    });
  }

  /** Lets this request's body take any time, unless it stalls. */
  allowStream(request: IncomingMessage): void {
    this.update(request, { streaming: true });
  }

  private update({ socket }: IncomingMessage, change: Partial<Connection>): void {
    const connection = this.bySocket.get(socket);
    if (connection) Object.assign(connection, change);
  }

  private add(socket: Socket): void {
    if (this.bySocket.size >= MAX_CONNECTIONS) this.makeRoom();
    const address = socket.remoteAddress ?? '';
    const connection: Connection = { socket, upgraded: false, streaming: false, waitedMs: 0, bytesRead: 0 };
    this.bySocket.set(socket, connection);
    this.sweeper ??= setInterval(() => this.sweep(), SWEEP_MS).unref();
    this.byAddress.set(address, (this.byAddress.get(address) ?? new Set<Connection>()).add(connection));
    socket.on('close', () => {
      const held = this.byAddress.get(address);
      this.bySocket.delete(socket);
      if (held?.delete(connection) && held.size === 0) this.byAddress.delete(address);
    });
  }

  private makeRoom(): void {
    // A destroyed socket says so only later in this turn, and several may be accepted before that.
    const open = [...this.byAddress.values()].map((held) => [...held].filter(({ socket }) => !socket.destroyed));
    const most = open.reduce((found, held) => (held.length > found.length ? held : found));
    const leastMissed =
      most.find(isIdle) ?? most.find(({ upgraded, streaming }) => !upgraded && !streaming) ?? most.at(-1);
    leastMissed?.socket.destroy();
  }

  private sweep(): void {
    if (this.bySocket.size === 0) {
      clearInterval(this.sweeper);
      this.sweeper = undefined;
    }
    for (const held of this.byAddress.values()) {
      // One that has only just connected is spared, so that a burst of requests is served whole.
      const idle = [...held].filter((connection) => isIdle(connection) && connection.waitedMs > 0);
      for (const { socket } of idle.slice(0, -MAX_IDLE_PER_ADDRESS)) socket.destroy();
      for (const connection of held) this.age(connection);
    }
  }

  private age(connection: Connection): void {
    const { socket, exchange, streaming } = connection;
    if (isIdle(connection)) connection.exchange = undefined;
    if (streaming && socket.bytesRead > connection.bytesRead) connection.waitedMs = 0;
    connection.bytesRead = socket.bytesRead;
    if (exchange?.request.complete === false && connection.waitedMs >= BODY_LIMIT_MS) timeOut(connection);
    connection.waitedMs += SWEEP_MS;
  }
}

// The connections under Socket.io's clients.
import type { Socket } from 'socket.io';
import type { WebSocket } from 'ws';

const MAX_HANDSHAKES_PER_ADDRESS = 64;
const MAX_HANDSHAKES = 128;
const HANDSHAKE_MS = 5000;

export type Engine = Socket['conn'];

/** Engine.io keeps to itself the WebSocket under a connection. One that polls has none. */
const webSocketOf = ({ transport }: Engine): WebSocket | undefined =>
  transport.name === 'websocket' ? (transport as unknown as { socket: WebSocket }).socket : undefined;

/** Engine.io's own heartbeat takes 45 s, is the same for all, and in version 2 is the client's to send. */
export function probe(engine: Engine, onAnswer: () => void): void {
  const webSocket = webSocketOf(engine);
  if (webSocket) return webSocket.off('pong', onAnswer).once('pong', onAnswer).ping();
  // An empty packet ends the waiting poll, and a live client then polls again.
  engine.transport.off('ready', onAnswer).once('ready', onAnswer);
  (engine as unknown as { sendPacket(type: 'noop'): void }).sendPacket('noop');
}

export function terminate(engine: Engine): void {
  const webSocket = webSocketOf(engine);
  engine.close(true);
  webSocket?.terminate();
}

/**
 * The connections that are no client yet, or none any more. They cost memory before their token is seen, so no place
 * can be kept for the trusted. Instead one address cannot take them all, and the oldest gives way to a newcomer.
 */
export class Handshakes {
  private readonly deadlines = new Map<Engine, NodeJS.Timeout>();

  checkRoomFor(address: string | undefined): void {
    const held = [...this.deadlines.keys()].filter(({ remoteAddress }) => remoteAddress === address);
    if (held.length < MAX_HANDSHAKES_PER_ADDRESS) return;
    throw new Error(`the limit of ${MAX_HANDSHAKES_PER_ADDRESS} unfinished handshakes is reached; try again shortly`);
  }

  begin(engine: Engine): void {
    if (engine.readyState === 'closed' || this.deadlines.has(engine)) return;
    const [oldest] = this.deadlines.keys();
    if (oldest && this.deadlines.size >= MAX_HANDSHAKES) this.drop(oldest);
    this.deadlines.set(
      engine,
      setTimeout(() => this.drop(engine), HANDSHAKE_MS),
    );
  }

  end(engine: Engine): void {
    clearTimeout(this.deadlines.get(engine));
    this.deadlines.delete(engine);
  }

  private drop(engine: Engine): void {
    this.end(engine);
    terminate(engine);
  }
}

import type { GatewayEvent } from '../protocol/events.js';
import type { Message } from '../protocol/message.js';

const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 2000;
const CHECK_EVERY_MS = 1500;
const SILENT_CHECKS_ALLOWED = 3;

/** The part of a WebSocket that browsers and the `ws` package share. */
export interface Socket {
  send(text: string): void;
  close(): void;
  /** `ws` alone: closes without waiting for the other side. */
  terminate?(): void;
  addEventListener(type: 'message', listener: (event: { data: unknown }) => void): void;
  addEventListener(type: 'close' | 'error', listener: () => void): void;
}

interface Listener {
  onEvent(event: GatewayEvent): void;
  onLost(): void;
}

/** A WebSocket to /ws that reopens by itself, and notices a unit that was switched off without a word. */
export class EventStream {
  private socket: Socket | undefined;
  private heard = false;
  private silentChecks = 0;
  private retryMs = FIRST_RETRY_MS;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly openSocket: () => Socket,
    private readonly listener: Listener,
  ) {}

  open(): void {
    this.close();
    const socket = (this.socket = this.openSocket());
    socket.addEventListener('message', ({ data }) => {
      if (socket !== this.socket) return;
      this.heard = true;
      this.silentChecks = 0;
      this.retryMs = FIRST_RETRY_MS;
      this.listener.onEvent(JSON.parse(String(data)) as GatewayEvent);
    });
    for (const type of ['close', 'error'] as const) {
      socket.addEventListener(type, () => {
        if (socket === this.socket) this.lose();
      });
    }
    this.silentChecks = 0;
    this.check();
  }

  /** Dropped unless the unit has spoken on this socket. */
  send(message: Message): void {
    if (this.heard) this.socket?.send(JSON.stringify(message));
  }

  close(): void {
    const { socket } = this;
    clearTimeout(this.timer);
    this.socket = undefined;
    this.heard = false;
    if (socket?.terminate) socket.terminate();
    else socket?.close();
  }

  private check(): void {
    if (this.silentChecks > SILENT_CHECKS_ALLOWED) return this.lose();
    if (this.silentChecks++ > 0) this.send({ event_name: 'get_cadence' });
    this.timer = setTimeout(() => this.check(), CHECK_EVERY_MS);
  }

  private lose(): void {
    this.close();
    this.timer = setTimeout(() => this.open(), this.retryMs);
    this.retryMs = Math.min(this.retryMs * 2, LAST_RETRY_MS);
    this.listener.onLost();
  }
}

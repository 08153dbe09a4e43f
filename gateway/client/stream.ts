import { Backoff } from '../platform/backoff.js';
import type { GatewayEvent } from '../protocol/events.js';
import type { Message } from '../protocol/message.js';
import { isObject } from '../protocol/validate.js';

const RETRIES = { firstMs: 250, longestMs: 2000 };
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

interface Owner {
  /** Settles where the unit is, before each attempt. */
  locate(signal: AbortSignal): Promise<unknown>;
  openSocket(): Socket;
  /** The unit has spoken on a new socket. */
  onOpened(): void;
  onEvent(event: GatewayEvent): void;
  /** A socket never tells the cause, so there is one only if none could be opened. */
  onLost(cause?: unknown): void;
}

function eventIn(frame: unknown): GatewayEvent | undefined {
  try {
    const message: unknown = JSON.parse(String(frame));
    return isObject(message) && 'event_name' in message ? (message as GatewayEvent) : undefined;
  } catch {
    return undefined;
  }
}

const isGreeting = (event: GatewayEvent): boolean =>
  event.event_name === 'message' && event.data.type === 'controller_version';

/** A WebSocket to /ws that reopens by itself, and notices a unit that was switched off without a word. */
export class EventStream {
  private socket: Socket | undefined;
  private heard = false;
  private silentChecks = 0;
  private readonly backoff = new Backoff(RETRIES);
  private timer: ReturnType<typeof setTimeout> | undefined;
  private attempt: AbortController | undefined;

  constructor(private readonly owner: Owner) {}

  open(): void {
    this.close();
    const { signal } = (this.attempt = new AbortController());
    this.owner
      .locate(signal)
      .then(() => signal.aborted || this.listenTo(this.owner.openSocket()))
      .catch((cause: unknown) => signal.aborted || this.lose(cause));
  }

  private listenTo(socket: Socket): void {
    this.socket = socket;
    socket.addEventListener('message', ({ data }) => {
      if (socket !== this.socket) return;
      const event = eventIn(data);
      // Other programs serve /ws on port 8080 too, and a unit that is too busy refuses the greeting.
      if (!event || !(this.heard || isGreeting(event))) return this.lose();
      const isFirst = !this.heard;
      this.heard = true;
      this.silentChecks = 0;
      this.backoff.reset();
      if (isFirst) this.owner.onOpened();
      this.owner.onEvent(event);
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
    this.attempt?.abort();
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

  private lose(cause?: unknown): void {
    this.close();
    this.timer = setTimeout(() => this.open(), this.backoff.nextMs());
    this.owner.onLost(cause);
  }
}

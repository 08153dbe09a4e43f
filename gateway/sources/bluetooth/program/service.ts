// The Bluetooth program's side of messages.ts.
import { createServer, type Server, type Socket } from 'node:net';
import { TransportError } from '../../../core/cycling/transport.js';
import { Queue } from '../../../platform/queue.js';
import { messageOf } from '../../../protocol/errors.js';
import { HEARTBEAT_MS, MAX_VALUE_BYTES, receive, Request, send, type Operation } from '../messages.js';
import type { OpenChannel } from './channel.js';
import { Controller } from './controller.js';
import { Link } from './link.js';
import { nameOf, Radio } from './radio.js';

const MAX_CALLERS = 16;
const NOT_UNDERSTOOD = new TransportError(
  'unavailable',
  'the Bluetooth program did not understand the gateway; install a newer system image, or run scripts/install again',
);

/** One socket: a search, or an attempt and the connection that comes of it. */
class Session {
  private readonly ending = new AbortController();
  private hasBegun = false;
  private link: Link | undefined;

  constructor(
    private readonly socket: Socket,
    private readonly openRadio: () => Promise<Radio>,
  ) {
    const beat = (): void => send(socket, { type: 'heartbeat' });
    const heart = setInterval(beat, HEARTBEAT_MS);
    socket.on('error', () => {});
    socket.on('close', () => {
      clearInterval(heart);
      this.ending.abort();
    });
    receive(socket, Request, (request) => void this.serve(request).catch((error) => this.fail(error)));
  }

  private async serve(request: Request | undefined): Promise<void> {
    if (!request) throw NOT_UNDERSTOOD;
    if (request.type !== 'search' && request.type !== 'connect') return this.operate(request);
    if (this.hasBegun) throw NOT_UNDERSTOOD;
    this.hasBegun = true;
    const radio = await this.openRadio();
    if (request.type === 'connect') return this.connect(radio, request.device, request.services);
    send(this.socket, {
      type: 'found',
      devices: await radio.search(request.services, request.forMs, this.ending.signal),
    });
  }

  private async connect(radio: Radio, device: string, services: number[]): Promise<void> {
    const peripheral = await radio.connect(device, this.ending.signal);
    const link = new Link(peripheral, radio.controller, (uuid, value) => {
      if (this.link && value.length <= MAX_VALUE_BYTES)
        send(this.socket, { type: 'value', uuid, value: value.toString('hex') });
    });
    const endings = [this.ending.signal, radio.controller.gone, link.lost];
    const check = (): void => {
      const ending = endings.find(({ aborted }) => aborted);
      if (!ending) return;
      for (const signal of endings) signal.removeEventListener('abort', check);
      this.fail(ending.reason);
      void radio.disconnect(peripheral);
    };
    for (const signal of endings) signal.addEventListener('abort', check);
    check();

    const characteristics = await link.discover(services);
    this.link = link;
    send(this.socket, { type: 'connected', name: nameOf(peripheral), characteristics });
  }

  private async operate(operation: Operation): Promise<void> {
    if (!this.link) throw NOT_UNDERSTOOD;
    try {
      const value = await this.link.run(operation);
      send(this.socket, { type: 'done', value: value?.toString('hex', 0, MAX_VALUE_BYTES) ?? '' });
    } catch (error) {
      if (!(error instanceof TransportError) || error.fault !== 'refused') throw error;
      send(this.socket, { type: 'refused', message: error.message });
    }
  }

  private fail(error: unknown): void {
    const fault = error instanceof TransportError ? error.fault : 'unavailable';
    send(this.socket, { type: 'failed', fault, message: messageOf(error) });
    this.socket.end();
    this.ending.abort();
  }
}

/** Takes a radio at the first request, and looks for one afresh whenever that is gone. */
export class BluetoothService {
  readonly server: Server;
  private radio: Radio | undefined;
  private readonly changes = new Queue();
  private readonly callers = new Set<Socket>();

  constructor(private readonly openChannel: OpenChannel) {
    this.server = createServer((socket) => {
      this.callers.add(socket.on('close', () => this.callers.delete(socket)));
      new Session(socket, () => this.openRadio());
    });
    this.server.maxConnections = MAX_CALLERS;
  }

  /** Calls back once nobody has called for that long. */
  whenIdle(idleMs: number, onIdle: () => void): void {
    const idle = setTimeout(() => this.callers.size > 0 || onIdle(), idleMs);
    this.server.on('connection', (socket) => socket.on('close', () => idle.refresh()));
  }

  /** Disconnects, and gives the radio back. */
  async stop(): Promise<void> {
    const closed = [...this.callers].map((socket) => new Promise((resolve) => socket.destroy().on('close', resolve)));
    this.server.close();
    await Promise.all(closed);
    await this.changes.add(() => this.radio?.close());
  }

  private openRadio(): Promise<Radio> {
    return this.changes.add(async () => {
      if (this.radio?.controller.gone.aborted) {
        await this.radio.close();
        this.radio = undefined;
      }
      return (this.radio ??= new Radio(await Controller.open(this.openChannel)));
    });
  }
}

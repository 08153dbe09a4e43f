import type { Socket } from 'node:net';
import {
  CODE,
  encodeFrame,
  FrameReader,
  longUuid,
  MESSAGE,
  PROPERTY,
  shortUuid,
  UUID_BYTES,
  type Frame,
} from '../../core/cycling/direct-connect.js';
import { SERVICE } from '../../core/cycling/gatt.js';
import {
  TransportError,
  type Characteristic,
  type Connection,
  type ConnectionListener,
} from '../../core/cycling/transport.js';
import { Queue } from '../../platform/queue.js';

const WANTED_SERVICES = new Set<number | undefined>(Object.values(SERVICE));
/** Bluetooth's own bit for it. Direct Connect has none, but a bridge may pass it on. */
const INDICATE = 0x20;

/** Time is counted in ticks, so that a stall of the gateway itself is not held against the trainer. */
export const TICK_MS = 500;
const ANSWER_LIMIT_TICKS = 8;
/** After this much silence the trainer is asked something, since one that lost its power closes nothing. */
const QUIET_TICKS = 8;
/** Over twenty times what a trainer sends. More would take time from the pedals' thread. */
const MAX_BYTES_PER_TICK = 16 * 1024;
/** What a read costs, however little it brings. */
const BYTES_PER_READ = 32;

interface Request {
  id: number;
  sequence: number;
  ticks: number;
  resolve(payload: Buffer): void;
  reject(error: TransportError): void;
}

const pieces = (bytes: Buffer, size: number): Buffer[] =>
  Array.from({ length: Math.floor(bytes.length / size) }, (_, i) => bytes.subarray(i * size, (i + 1) * size));

/** The client's end of Direct Connect. It asks one thing at a time. */
export class DirectConnection implements Connection {
  readonly characteristics: Characteristic[] = [];
  private readonly reader = new FrameReader();
  private readonly queue = new Queue();
  private readonly subscriptions = new Set<number | undefined>();
  private readonly timer = setInterval(() => this.tick(), TICK_MS);
  private listener: ConnectionListener | undefined;
  private request: Request | undefined;
  private sequence = 0;
  private quietTicks = 0;
  private bytesThisTick = 0;
  private endedBy: TransportError | undefined;

  constructor(
    readonly name: string,
    private readonly socket: Socket,
    /** Asked at each tick for a reason to hang up. */
    private readonly objection: () => TransportError | undefined,
  ) {
    socket.on('data', (chunk) => this.receive(chunk));
    socket.on('error', () => {});
    socket.on('close', () => this.lose('it closed the connection'));
  }

  /** Learns the characteristics, and from then on tells `listener`. */
  async discover(listener: ConnectionListener): Promise<void> {
    const services = new Set(pieces(await this.ask(MESSAGE.listServices), UUID_BYTES).map(shortUuid));
    for (const service of services) {
      if (service === undefined || !WANTED_SERVICES.has(service)) continue;
      // A service that is listed but then denied leaves the others usable.
      const listed = await this.askAbout(MESSAGE.listCharacteristics, service).catch(() => Buffer.alloc(0));
      for (const entry of pieces(listed, UUID_BYTES + 1)) {
        const uuid = shortUuid(entry);
        const has = (bits: number): boolean => (entry.readUInt8(UUID_BYTES) & bits) !== 0;
        const abilities = { canRead: has(PROPERTY.read), canWrite: has(PROPERTY.write) };
        if (uuid) this.characteristics.push({ uuid, ...abilities, canNotify: has(PROPERTY.notify | INDICATE) });
      }
    }
    if (this.endedBy) throw this.endedBy;
    this.listener = listener;
  }

  read(uuid: number): Promise<Buffer> {
    return this.askAbout(MESSAGE.read, uuid);
  }

  async write(uuid: number, value: Buffer): Promise<void> {
    await this.askAbout(MESSAGE.write, uuid, value);
  }

  async subscribe(uuid: number): Promise<void> {
    this.subscriptions.add(uuid);
    await this.askAbout(MESSAGE.subscribe, uuid, Buffer.of(1));
  }

  close(): void {
    this.listener = undefined;
    this.lose('the connection was closed');
  }

  /** Gives what follows the UUID in the answer. */
  private async askAbout(id: number, uuid: number, ...rest: Buffer[]): Promise<Buffer> {
    return (await this.ask(id, longUuid(uuid), ...rest)).subarray(UUID_BYTES);
  }

  private ask(id: number, ...parts: Buffer[]): Promise<Buffer> {
    const send = (resolve: Request['resolve'], reject: Request['reject']): void => {
      if (this.endedBy) return reject(this.endedBy);
      const sequence = (this.sequence = (this.sequence + 1) & 0xff);
      this.request = { id, sequence, ticks: 0, resolve, reject };
      this.socket.write(encodeFrame({ id, sequence, code: CODE.ok, payload: Buffer.concat(parts) }));
    };
    return this.queue.add(() => new Promise<Buffer>(send));
  }

  private receive(chunk: Buffer): void {
    this.bytesThisTick += BYTES_PER_READ + chunk.length;
    if (this.bytesThisTick > MAX_BYTES_PER_TICK) return this.lose('it sent far more than a trainer does');
    for (const frame of this.reader.push(chunk)) this.take(frame);
    if (this.reader.fault) this.lose(`what it sent cannot be read (${this.reader.fault})`);
  }

  private take({ id, sequence, code, payload }: Frame): void {
    const { request } = this;
    this.quietTicks = 0;
    if (id === MESSAGE.notify) {
      const uuid = shortUuid(payload);
      if (uuid && this.subscriptions.has(uuid)) this.listener?.onValue(uuid, payload.subarray(UUID_BYTES));
    } else if (request?.id === id && request.sequence === sequence) {
      this.request = undefined;
      if (code === CODE.ok) request.resolve(payload);
      else request.reject(new TransportError('refused', `the trainer refused a request with code ${code}`));
    }
  }

  private tick(): void {
    this.bytesThisTick = 0;
    const objection = this.objection();
    if (objection) return this.end(objection);
    if (this.request && ++this.request.ticks > ANSWER_LIMIT_TICKS) return this.lose('it stopped answering');
    // Any answer will do, and the lack of one ends the connection.
    if (++this.quietTicks === QUIET_TICKS) this.ask(MESSAGE.listServices).catch(() => {});
  }

  private lose(cause: string): void {
    this.end(new TransportError('lost', cause));
  }

  private end(reason: TransportError): void {
    if (this.endedBy) return;
    const { listener } = this;
    this.endedBy = reason;
    this.listener = undefined;
    clearInterval(this.timer);
    this.socket.destroy();
    this.request?.reject(reason);
    listener?.onClose(reason);
  }
}

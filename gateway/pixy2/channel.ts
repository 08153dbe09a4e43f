import type { Duplex } from 'node:stream';
import { Queue } from '../platform/queue.js';
import type { BytePort, OpenPort } from '../platform/serial/port.js';
import { failedWith, Pixy2Error, replyError } from './errors.js';
import { encodeRequest, type Packet, REPLY, ReplyReader, REQUEST } from './packet.js';

/** A Node stream, such as a socket to a serial server, as a port. Closing the port destroys the stream. */
export const streamPort =
  (stream: Duplex): OpenPort =>
  (listener) => {
    stream.on('data', (bytes: Buffer) => listener.onData(bytes));
    stream.on('error', (error) => listener.onLost(error.message));
    stream.on('close', () => listener.onLost('its stream was closed'));
    return Promise.resolve({
      write: (bytes) => new Promise((resolve) => stream.write(bytes, () => resolve())),
      close: () => Promise.resolve(void stream.destroy()),
    });
  };

export interface Patience {
  /** How long to wait for each reply. */
  timeoutMs: number;
  /** How often to ask again after a missing or damaged reply. */
  retries: number;
}

export interface Request {
  type: number;
  payload?: readonly number[];
  reply: number;
  /** Asking twice would not be the same as asking once. */
  once?: boolean;
}

/** Requests and their replies, one exchange at a time: the packets carry nothing that would pair them up. */
export class Channel {
  private port?: BytePort;
  private closed?: Pixy2Error;
  private readonly queue = new Queue();
  private waiter?: { onData(bytes: Uint8Array): void; fail(error: Pixy2Error): void };
  private replyOverdue = false;

  constructor(private readonly patience: Patience) {}

  async open(openPort: OpenPort): Promise<void> {
    this.port = await openPort({
      onData: (bytes) => this.waiter?.onData(bytes),
      onLost: (reason) => this.end(`is gone: ${reason}; plug it in again`),
    });
  }

  /** Gives the reply's payload. An error reply is thrown. */
  request(request: Request): Promise<Buffer> {
    return this.queue.add(() => this.persist(request));
  }

  async close(): Promise<void> {
    this.end('was closed; open it again');
    await this.port?.close();
  }

  private end(text: string): void {
    this.closed ??= new Pixy2Error('closed', text);
    this.waiter?.fail(this.closed);
  }

  private async persist({ type, payload = [], reply, once }: Request): Promise<Buffer> {
    // Many requests share the result type, so a late result could pass for this one's. The camera
    // answers in order: once it has answered a version request, nothing older is still to come.
    if (this.replyOverdue && reply === REPLY.result) {
      await this.exchange(encodeRequest(REQUEST.version, []), [REPLY.version]);
      this.replyOverdue = false;
    }
    for (let retries = once ? 0 : this.patience.retries; ; retries--) {
      try {
        const packet = await this.exchange(encodeRequest(type, payload), [reply, REPLY.error]);
        if (packet.type === REPLY.error) throw replyError(packet.payload.readInt8(0));
        return packet.payload;
      } catch (error) {
        if (retries <= 0 || !failedWith(error, 'timeout', 'damaged')) throw error;
      }
    }
  }

  private async exchange(request: Buffer, wanted: number[]): Promise<Packet> {
    if (this.closed) throw this.closed;
    const reader = new ReplyReader();
    let heard = false;
    let timer: NodeJS.Timeout | undefined;
    try {
      return await new Promise<Packet>((resolve, fail) => {
        const onData = (bytes: Uint8Array): void => {
          heard = true;
          const packet = reader.push(bytes).find(({ type }) => wanted.includes(type));
          if (packet) resolve(packet);
        };
        this.waiter = { onData, fail };
        timer = setTimeout(() => {
          this.replyOverdue = true;
          fail(unanswered(heard));
        }, this.patience.timeoutMs);
        this.port?.write(request).catch(fail);
      });
    } finally {
      clearTimeout(timer);
      this.waiter = undefined;
    }
  }
}

const unanswered = (heard: boolean): Pixy2Error =>
  heard
    ? new Pixy2Error('damaged', 'sent no reply with a good checksum; check the baud rate and the ground wire')
    : new Pixy2Error('timeout', 'does not answer; check its power and wiring, and that its "Data out port" is UART');

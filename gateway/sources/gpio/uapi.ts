// The GPIO character device, version 2 of linux/gpio.h. Its structures are padded to be alike on 32 and 64 bits.
import { closeSync, openSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { getSystemErrorName } from 'node:util';
import type Addon from 'epoll';
import { errnoOf } from '../../protocol/errors.js';
import { addonError, NO_INTERRUPTS } from './pins.js';

const GET_CHIP_INFO = 0x8044b401;
const GET_LINE = 0xc250b407;
const GET_VALUES = 0xc010b40e;
const FIONBIO = 0x5421;

/** The structures' sizes, and their fields' offsets. */
const CHIP_INFO = { bytes: 68, label: 32, lines: 64 };
const REQUEST = { bytes: 592, offset: 0, consumer: 256, flags: 288, lineCount: 560, queueSize: 564, fd: 588 };
const VALUES = { bytes: 16, bits: 0, mask: 8 };
const EVENT = { bytes: 48, timestampNs: 0, id: 8, lineSeqno: 20 };

const FLAG = { input: 4, rising: 16, falling: 32 };
const RISING_ID = 1;
/** The most that the kernel will keep: 28 s at 60 rpm on the standard ring. */
const QUEUE_EVENTS = 1024;
const EVENTS_PER_READ = 64;

export type Level = 0 | 1;

export interface Edge {
  /** When the interrupt came, on the clock of `performance.now`. */
  ms: number;
  /** The kernel reads it a little later, so after a glitch it can repeat. */
  level: Level;
}

export interface DeviceChip {
  path: string;
  label: string;
  lines: number;
}

/** The calls that Node lacks. A failure throws, with its errno as the `code`. */
export interface System {
  ioctl(fd: number, request: number, argument: Buffer): void;
  /** Gives 0 if nothing waits. Node's would throw, which is too slow for every edge. */
  read(fd: number, into: Buffer): number;
  Epoll: typeof Addon.Epoll;
}

/** Takes `ioctl` and `read` from a library, by default the process's own C library. */
export async function loadSystem(library: string | null = null): Promise<System> {
  const koffi = await import('koffi').catch((error: unknown) => Promise.reject(addonError('koffi', error)));
  const epoll = await import('epoll').catch((error: unknown) => Promise.reject(addonError('epoll', error)));
  const { load, errno } = koffi.default;
  const libc = load(library);
  const ioctl = libc.func('int ioctl(int, unsigned long, void *)') as (...args: [number, number, Buffer]) => number;
  const read = libc.func('long read(int, void *, size_t)') as (...args: [number, Buffer, number]) => number;
  const lastCode = (): string => getSystemErrorName(-errno());
  const failure = (code: string): Error => Object.assign(new Error(`the kernel answered ${code}`), { code });
  return {
    ioctl(fd, request, argument) {
      if (ioctl(fd, request, argument) < 0) throw failure(lastCode());
    },
    read(fd, into) {
      const bytes = read(fd, into, into.length);
      if (bytes >= 0) return bytes;
      const code = lastCode();
      if (code !== 'EAGAIN') throw failure(code);
      return 0;
    },
    Epoll: epoll.default.Epoll,
  };
}

export const chipPaths = (devices: string): string[] =>
  readdirSync(devices)
    .filter((name) => /^gpiochip\d+$/.test(name))
    .map((name) => join(devices, name));

function askChip(system: System, path: string, request: number, argument: Buffer): void {
  const fd = openSync(path, 'r+');
  try {
    system.ioctl(fd, request, argument);
  } finally {
    closeSync(fd);
  }
}

export function readChip(system: System, path: string): DeviceChip {
  const info = Buffer.alloc(CHIP_INFO.bytes);
  askChip(system, path, GET_CHIP_INFO, info);
  const label = info.toString('utf8', CHIP_INFO.label, info.indexOf(0, CHIP_INFO.label));
  return { path, label, lines: info.readUInt32LE(CHIP_INFO.lines) };
}

/** CLOCK_MONOTONIC when `performance.now` was 0. A delay between the two readings can only make a try too high. */
function clockOriginMs(): number {
  const tries = [1, 2, 3].map(() => -performance.now() + Number(process.hrtime.bigint()) / 1e6);
  return Math.min(...tries);
}

/** An input line. It is this process's alone until it is closed or the process ends. */
export class Line {
  /** Edges that the kernel's queue had no room for. It drops the oldest. */
  dropped = 0;
  private lastSeqno = 0;
  private poller: InstanceType<System['Epoll']> | undefined;
  private readonly fd: number;
  private readonly originMs = clockOriginMs();
  private readonly values = Buffer.alloc(VALUES.bytes);
  private readonly events = Buffer.alloc(EVENT.bytes * EVENTS_PER_READ);

  /** The kernel's debounce is left off, because it would stamp an edge only once the wait was over. */
  constructor(
    private readonly system: System,
    readonly path: string,
    readonly offset: number,
    edges: 'both' | 'none',
  ) {
    const request = Buffer.alloc(REQUEST.bytes);
    request.writeUInt32LE(offset, REQUEST.offset);
    request.write('holoseat', REQUEST.consumer);
    request.writeUInt32LE(FLAG.input | (edges === 'both' ? FLAG.rising | FLAG.falling : 0), REQUEST.flags);
    request.writeUInt32LE(1, REQUEST.lineCount);
    request.writeUInt32LE(QUEUE_EVENTS, REQUEST.queueSize);
    try {
      askChip(system, path, GET_LINE, request);
    } catch (error) {
      if (errnoOf(error) === 'ENXIO' && edges === 'both') throw new Error(NO_INTERRUPTS, { cause: error });
      throw error;
    }
    this.fd = request.readInt32LE(REQUEST.fd);
    system.ioctl(this.fd, FIONBIO, Buffer.of(1, 0, 0, 0));
    this.values[VALUES.mask] = 1;
  }

  level(): Level {
    this.system.ioctl(this.fd, GET_VALUES, this.values);
    return this.values[VALUES.bits] ? 1 : 0;
  }

  /** Empties the kernel's queue, oldest first. Edges that come as fast as they are read cannot keep it here. */
  takeEdges(): Edge[] {
    const { events } = this;
    const edges: Edge[] = [];
    for (let bytes = events.length; bytes === events.length && edges.length < 2 * QUEUE_EVENTS;) {
      bytes = this.system.read(this.fd, events);
      for (let at = 0; at < bytes; at += EVENT.bytes) {
        const seqno = events.readUInt32LE(at + EVENT.lineSeqno);
        this.dropped += (seqno - this.lastSeqno - 1) >>> 0;
        this.lastSeqno = seqno;
        edges.push({
          ms: Number(events.readBigUInt64LE(at + EVENT.timestampNs)) / 1e6 - this.originMs,
          level: events.readUInt32LE(at + EVENT.id) === RISING_ID ? 1 : 0,
        });
      }
    }
    return edges;
  }

  /** Calls back for as long as edges wait, or the chip is gone. */
  watch(onReady: () => void): void {
    const { Epoll } = this.system;
    this.poller = new Epoll(onReady).add(this.fd, Epoll.EPOLLIN);
  }

  close(): void {
    const poller = this.poller?.remove(this.fd);
    // One that is left to the garbage collector can crash Node. Closing frees its callback, which may be running.
    setImmediate(() => poller?.close());
    closeSync(this.fd);
  }
}

import { readSync, writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { AutoDetectTypes } from '@serialport/bindings-cpp';
import { errnoOf } from '../../protocol/errors.js';

type Binding = Awaited<ReturnType<AutoDetectTypes['open']>>;
type UnixBinding = Extract<Binding, { poller: unknown }>;

/** Moves bytes through an open port. Both calls reject once it has failed or been closed. */
export interface Transfer {
  read(): Promise<Uint8Array>;
  write(bytes: Uint8Array): Promise<void>;
}

const READ_BYTES = 4096;
const FULL_RETRY_MS = 5;

export const transferOf = (binding: Binding): Transfer => ('poller' in binding ? direct(binding) : pooled(binding));

/**
 * serialport's own reads and writes go through the thread pool, where a key press would queue behind an fsync.
 * On Unix the descriptor does not block, so this thread can use it.
 */
function direct(binding: UnixBinding): Transfer {
  const buffer = Buffer.alloc(READ_BYTES);
  /** The count of bytes moved, or undefined when the port is not ready. */
  const attempt = (move: (fd: number) => number): number | undefined => {
    if (binding.fd === null) throw new Error('closed');
    try {
      return move(binding.fd);
    } catch (error) {
      if (errnoOf(error) === 'EAGAIN') return undefined;
      throw error;
    }
  };
  const readable = (): Promise<void> =>
    new Promise((resolve, reject) => {
      binding.poller.once('readable', (error) => (error ? reject(new Error('hung up')) : resolve()));
    });

  return {
    async read() {
      for (;;) {
        await readable();
        const count = attempt((fd) => readSync(fd, buffer));
        if (count === 0) throw new Error('hung up');
        if (count) return Buffer.from(buffer.subarray(0, count));
      }
    },
    async write(bytes) {
      for (let done = 0; ;) {
        done += attempt((fd) => writeSync(fd, bytes, done)) ?? 0;
        if (done === bytes.length) return;
        // Asking the poller for `writable` would suspend its watch for `readable`.
        await sleep(FULL_RETRY_MS);
      }
    },
  };
}

function pooled(binding: Binding): Transfer {
  const buffer = Buffer.alloc(READ_BYTES);
  return {
    async read() {
      const { bytesRead } = await binding.read(buffer, 0, buffer.length);
      return Buffer.from(buffer.subarray(0, bytesRead));
    },
    write: (bytes) => binding.write(Buffer.from(bytes)),
  };
}

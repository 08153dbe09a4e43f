import { createRequire } from 'node:module';
import type { AutoDetectTypes } from '@serialport/bindings-cpp';
import { errnoOf, HoloseatError, messageOf } from '../../protocol/errors.js';
import { transferOf } from './transfer.js';

/** An open stream of bytes: a serial port, or the simulator's stand-in for one. */
export interface BytePort {
  /** Settles once the system has taken the bytes, in the order given. It never rejects: a failure closes the port. */
  write(bytes: Uint8Array): Promise<void>;
  close(): Promise<void>;
}

export interface PortListener {
  onData(bytes: Uint8Array): void;
  /** The port went away by itself. Not called after `close`. */
  onLost(reason: string): void;
}

export type OpenPort = (listener: PortListener) => Promise<BytePort>;

const FIXES: [cause: RegExp, fix: string][] = [
  [/No such file|not found/i, 'it does not exist; check the path and that the device is enabled or plugged in'],
  [/Permission denied/i, 'permission denied; add this user to the group that owns it, usually dialout'],
  [/lock port|busy|Access denied/i, 'another program has it locked; close that program'],
  [/Inappropriate ioctl|Is a directory/i, 'it is not a serial port; check the path'],
];

/** serialport's binding alone: importing serialport itself would load a dozen parsers before the first key. */
function loadBinding(): AutoDetectTypes {
  try {
    const bindings = createRequire(import.meta.url)('@serialport/bindings-cpp') as { autoDetect(): AutoDetectTypes };
    return bindings.autoDetect();
  } catch (error) {
    const cause = errnoOf(error) ?? messageOf(error).split('\n')[0];
    throw new HoloseatError('unavailable', `the serialport add-on did not load (${cause}); run npm install again`);
  }
}

/** Opens `path` at 8N1. The add-on is loaded on first use, so machines without it can still simulate. */
export const serialPort =
  (path: string, baudRate: number): OpenPort =>
  async (listener) => {
    const binding = await loadBinding()
      .open({ path, baudRate })
      .catch((error: unknown) => {
        const fix = FIXES.find(([cause]) => cause.test(messageOf(error)))?.[1];
        throw new HoloseatError('unavailable', `cannot open ${path}: ${fix ?? messageOf(error)}`);
      });

    let closing: Promise<void> | undefined;
    let closedByOwner = false;
    // A device that has gone may refuse the close, which frees the handle all the same.
    const release = (): Promise<void> => (closing ??= binding.close().catch(() => undefined));
    const lose = (error: unknown): void => {
      if (closing) return;
      void release().then(() => {
        if (!closedByOwner) listener.onLost(`${path} went away (${messageOf(error)}); check its cable`);
      });
    };

    const transfer = transferOf(binding);
    const deliver = (bytes: Uint8Array): void => {
      listener.onData(bytes);
      if (!closing) transfer.read().then(deliver, lose);
    };
    transfer.read().then(deliver, lose);

    let unfinished: Promise<void> | undefined;
    return {
      write(bytes) {
        const send = (): Promise<void> => transfer.write(bytes).catch(lose);
        const written = (unfinished?.then(send) ?? send()).then(() => {
          if (unfinished === written) unfinished = undefined;
        });
        unfinished = written;
        return written;
      },
      close() {
        closedByOwner = true;
        return release();
      },
    };
  };

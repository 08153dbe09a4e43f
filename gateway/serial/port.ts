import { errnoOf, HoloseatError, messageOf } from '../protocol/errors.js';

/** An open stream of bytes: a serial port, or the simulator's stand-in for one. */
export interface BytePort {
  /** Settles once the system has taken the bytes. A failure also closes the port. */
  write(bytes: Uint8Array): Promise<void>;
  close(): Promise<void>;
}

export interface PortListener {
  onData(bytes: Uint8Array): void;
  /** The port went away by itself. Not called after `close`. */
  onLost(reason: string): void;
}

export type OpenPort = (listener: PortListener) => Promise<BytePort>;

/** Opens `path` at 8N1. The add-on is loaded on first use, so machines without it can still simulate. */
export const serialPort =
  (path: string, baudRate: number): OpenPort =>
  async (listener) => {
    const { SerialPort } = await import('serialport').catch((error: unknown) => {
      const cause = errnoOf(error) ?? messageOf(error).split('\n')[0];
      throw new HoloseatError('unavailable', `the serialport add-on did not load (${cause}); run npm install again`);
    });
    const port = new SerialPort({ path, baudRate, autoOpen: false });
    await new Promise<void>((resolve, reject) => {
      port.open((error) =>
        error ? reject(new HoloseatError('unavailable', `cannot open ${path} (${error.message})`)) : resolve(),
      );
    });

    let closing: Promise<void> | undefined;
    const close = (): Promise<void> => (closing ??= new Promise((resolve) => port.close(() => resolve())));
    const lose = (error?: Error | null): void => {
      if (closing) return;
      void close().then(() => listener.onLost(`${path} was closed (${error?.message ?? 'no reason given'})`));
    };
    port.on('data', (bytes: Buffer) => listener.onData(bytes));
    port.on('error', lose);
    port.on('close', lose);
    return {
      write: (bytes) => new Promise((resolve) => port.write(bytes, () => resolve())),
      close,
    };
  };

import type { Duplex } from 'node:stream';
import type { OpenPort } from '../platform/serial/port.js';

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

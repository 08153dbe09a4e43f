import { openPty } from '../support/pty.js';

export const hex = (text) => Buffer.from(text.replace(/\s/g, ''), 'hex');

/** The exchange printed in the maker's porting guide. */
export const VERSION_REQUEST = hex('ae c1 0e 00');
export const VERSION_REPLY = hex('af c1 0f 10 0d 03  00 22 03 00 0a 00 67 65 6e 65 72 61 6c 00 00 00');

/** Written apart from the client's own encoder, so that the two cannot share a mistake. */
export function reply(type, payload) {
  const header = Buffer.from([0xaf, 0xc1, type, payload.length, 0, 0]);
  header.writeUInt16LE(
    [...payload].reduce((sum, byte) => sum + byte, 0),
    4,
  );
  return Buffer.concat([header, Buffer.from(payload)]);
}

export const result = (value) => reply(1, Buffer.from(Int32Array.of(value).buffer));
export const errorReply = (code) => reply(3, [code & 0xff]);

export const blocksReply = (blocks) =>
  reply(
    33,
    blocks.flatMap(({ signature = 1, x, y = 100, width = 20, height = 20, angleDeg = 0, index, ageFrames = 9 }) => [
      ...Buffer.from(Int16Array.of(signature, x, y, width, height, angleDeg).buffer),
      index,
      ageFrames,
    ]),
  );

/** A port whose far end gives `answer(request)`: bytes, a list of chunks, or nothing. */
export function fakePort(answer) {
  const port = {
    requests: [],
    open: async (listener) => {
      port.listener = listener;
      return {
        close: async () => {},
        write: async (request) => {
          port.requests.push(request);
          for (const chunk of [(await answer(request)) ?? []].flat()) listener.onData(chunk);
        },
      };
    },
  };
  return port;
}

/** Puts the far end of a port on a pty. Gives the pty's path, and a way to pull its plug. */
export async function onPty(t, openPort, path) {
  const pty = await openPty(t, path);
  const port = await openPort({ onData: (bytes) => pty.reply.write(bytes) });
  pty.heard.on('data', (bytes) => port.write(bytes));
  return pty;
}

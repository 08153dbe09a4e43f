// Plain node:http, because fetch cannot reach a unix socket and loads a second HTTP stack.
import { request, type IncomingMessage, type RequestOptions } from 'node:http';
import type { Readable } from 'node:stream';
import { readerOf } from '../bundle/reader.js';
import { STALL_S, STRIDE_BYTES } from './pace.js';

const MAX_ANSWER_BYTES = 2 ** 16;

export interface Answer {
  status: number;
  /** Undefined when it is not JSON. */
  body: unknown;
}

async function answerOf(response: IncomingMessage): Promise<Answer> {
  const text = (await readerOf(response).read(MAX_ANSWER_BYTES)).toString();
  const status = response.statusCode ?? 0;
  try {
    return { status, body: JSON.parse(text) };
  } catch {
    return { status, body: undefined };
  }
}

/** One request. The answer may come before the upload ends, and the upload is left open for its owner to close. */
export function exchange(options: RequestOptions, upload?: Readable): Promise<Answer> {
  // Asked to close, a server that refuses early would reset the connection under the upload, and lose its answer.
  const outgoing = request({ ...options, agent: false, headers: { ...options.headers, connection: 'keep-alive' } });
  return new Promise<Answer>((resolve, reject) => {
    outgoing.on('error', reject);
    const giveUp = (): void => reject(new Error('no answer in time'));
    outgoing.on('timeout', () => {
      const { socket } = outgoing;
      if (!upload || !socket) return giveUp();
      // What was written may still be in buffers on its way, moving at the least pace, while this end sees nothing.
      socket.setTimeout(Math.ceil(socket.bytesWritten / STRIDE_BYTES) * STALL_S * 1000 + 1, giveUp);
    });
    outgoing.on('response', (response) => void answerOf(response).then(resolve, reject));
    if (upload) upload.on('error', reject).pipe(outgoing);
    else outgoing.end();
  }).finally(() => {
    upload?.unpipe(outgoing);
    outgoing.destroy();
  });
}

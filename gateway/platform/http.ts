// Plain node:http, because fetch cannot reach a unix socket and loads a second HTTP stack.
import { request, type IncomingMessage, type RequestOptions } from 'node:http';
import type { Readable } from 'node:stream';

const MAX_ANSWER_BYTES = 2 ** 16;

export interface Answer {
  status: number;
  /** Undefined when it is not JSON. */
  body: unknown;
}

export interface Upload {
  body: Readable;
  /** The longest that so many bytes may take to arrive. */
  allowedMs(bytes: number): number;
}

async function answerOf(response: IncomingMessage): Promise<Answer> {
  const bytes = Buffer.alloc(MAX_ANSWER_BYTES);
  let length = 0;
  for await (const chunk of response) if ((length += (chunk as Buffer).copy(bytes, length)) === bytes.length) break;
  const text = bytes.toString('utf8', 0, length);
  const status = response.statusCode ?? 0;
  try {
    return { status, body: JSON.parse(text) };
  } catch {
    return { status, body: undefined };
  }
}

/** One request. The answer may come before the upload ends, and the upload is left open for its owner to close. */
export function exchange(options: RequestOptions, upload?: Upload): Promise<Answer> {
  // Asked to close, a server that refuses early would reset the connection under the upload, and lose its answer.
  const outgoing = request({ ...options, agent: false, headers: { ...options.headers, connection: 'keep-alive' } });
  return new Promise<Answer>((resolve, reject) => {
    outgoing.on('error', reject);
    const giveUp = (): void => reject(new Error('no answer in time'));
    outgoing.on('timeout', () => {
      const { socket } = outgoing;
      if (!upload || !socket) return giveUp();
      // What was written may still be in buffers on its way, while this end sees nothing.
      socket.setTimeout(upload.allowedMs(socket.bytesWritten) + 1, giveUp);
    });
    outgoing.on('response', (response) => void answerOf(response).then(resolve, reject));
    if (upload) upload.body.on('error', reject).pipe(outgoing);
    else outgoing.end();
  }).finally(() => {
    upload?.body.unpipe(outgoing);
    outgoing.destroy();
  });
}

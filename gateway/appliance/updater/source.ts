import { createReadStream, statSync } from 'node:fs';
import { get as getHttp, type IncomingMessage } from 'node:http';
import { get as getHttps } from 'node:https';
import { HoloseatError } from '../../protocol/errors.js';
import { causeOf } from './files.js';
import { paced } from './pace.js';

const MAX_REDIRECTS = 5;
const URL_START = /^https?:\/\//i;

/** A pipe cannot be. */
export const canBeReadAgain = (where: string): boolean => URL_START.test(where) || statSync(where).isFile();

/** A broken connection ends the stream, so that the verifier reports how far the bundle got. */
export async function* untilBroken(stream: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    yield* stream;
  } catch {
    return;
  }
}

async function download(url: URL, signal: AbortSignal, redirects = 0): Promise<IncomingMessage> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    (url.protocol === 'https:' ? getHttps : getHttp)(url, { agent: false, signal }, resolve).on('error', reject);
  });
  const { statusCode = 0, statusMessage, headers } = response;
  if (statusCode === 200) return response;
  response.destroy();
  if (statusCode < 300 || statusCode >= 400 || !headers.location)
    throw new Error(`the server answered ${statusCode} ${statusMessage}`);
  if (redirects === MAX_REDIRECTS) throw new Error('too many redirects');
  return download(new URL(headers.location, url), signal, redirects + 1);
}

/** Calls `use` with the bytes at a path or URL. They are fetched only as far as it reads. */
export async function withSource<T>(
  where: string,
  use: (bytes: AsyncIterable<Uint8Array>) => Promise<T>,
  stallS?: number,
): Promise<T> {
  const isUrl = URL_START.test(where);
  const done = new AbortController();
  const { signal } = done;
  async function* read(): AsyncGenerator<Uint8Array> {
    try {
      yield* isUrl ? untilBroken(await download(new URL(where), signal)) : createReadStream(where, { signal });
    } catch (error) {
      // A URL may carry a password or a token, which the journal should not.
      const shown = isUrl ? where.replace(/(?<=\/\/)[^/]*@|\?.*/g, '') : where;
      const fix = isUrl ? 'check the address and the network' : "give a bundle's path or http(s) address";
      throw new HoloseatError('invalid', `cannot read ${shown}: ${causeOf(error)}; ${fix}`);
    }
  }
  try {
    return await use(paced(read(), stallS));
  } finally {
    done.abort();
  }
}

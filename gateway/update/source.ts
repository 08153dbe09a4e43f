import { createReadStream } from 'node:fs';
import { get as getHttp, type IncomingMessage } from 'node:http';
import { get as getHttps } from 'node:https';
import { HoloseatError } from '../protocol/errors.js';
import { causeOf } from './files.js';

/** How long a download or an upload may stand still. */
export const STALL_MS = 60_000;
const MAX_REDIRECTS = 5;

/** A broken connection ends the stream, so that the verifier reports how far the bundle got. */
export async function* untilBroken(stream: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    yield* stream;
  } catch {
    return;
  }
}

async function download(url: URL, redirects = 0): Promise<IncomingMessage> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const request = (url.protocol === 'https:' ? getHttps : getHttp)(url, { agent: false, timeout: STALL_MS }, resolve);
    request.on('error', reject).on('timeout', () => request.destroy(new Error('no answer in time')));
  });
  const { statusCode = 0, statusMessage, headers } = response;
  if (statusCode === 200) return response;
  response.destroy();
  if (statusCode < 300 || statusCode >= 400 || !headers.location)
    throw new Error(`the server answered ${statusCode} ${statusMessage}`);
  if (redirects === MAX_REDIRECTS) throw new Error('too many redirects');
  return download(new URL(headers.location, url), redirects + 1);
}

/** Calls `use` with the bytes at a path or URL. They are fetched only as far as it reads. */
export async function withSource<T>(where: string, use: (bytes: AsyncIterable<Uint8Array>) => Promise<T>): Promise<T> {
  const isUrl = /^https?:\/\//i.test(where);
  async function* read(): AsyncGenerator<Uint8Array> {
    try {
      yield* isUrl ? untilBroken(await download(new URL(where))) : createReadStream(where);
    } catch (error) {
      // A URL may carry a password or a token, which the journal should not.
      const shown = isUrl ? where.replace(/(?<=\/\/)[^/]*@|\?.*/g, '') : where;
      const mend = isUrl ? 'check the address and the network' : "give a bundle's path or http(s) address";
      throw new HoloseatError('invalid', `cannot read ${shown}: ${causeOf(error)}; ${mend}`);
    }
  }
  const bytes = read();
  try {
    return await use(bytes);
  } finally {
    await bytes.return(undefined);
  }
}

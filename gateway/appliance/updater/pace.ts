// A transfer holds the update lock, so it must end. A deadline would cut a slow line; a least pace does not.
import { HoloseatError } from '../../protocol/errors.js';

/** A transfer must bring STRIDE_BYTES in every STALL_S that is spent waiting for it. */
export const STALL_S = 60;
const STRIDE_BYTES = 16 * 2 ** 10;

/** How long so many bytes take at the least pace. */
export const slowestMs = (bytes: number): number => Math.ceil(bytes / STRIDE_BYTES) * STALL_S * 1000;

/** Passes `source` on until it stalls or drips. Its owner must then destroy it, because a read is still pending. */
export async function* paced(source: AsyncIterable<Uint8Array>, stallS = STALL_S): AsyncGenerator<Uint8Array> {
  const chunks = source[Symbol.asyncIterator]();
  let [bytes, waitedMs] = [0, 0];
  const tooSlow = (): HoloseatError =>
    new HoloseatError(
      'timeout',
      `the bundle arrives too slowly: ${bytes} bytes in ${stallS} s, of at least ${STRIDE_BYTES}; check the network and try again`,
    );
  for (;;) {
    const askedMs = performance.now();
    let timer: NodeJS.Timeout | undefined;
    const next = await new Promise<IteratorResult<Uint8Array>>((resolve, reject) => {
      // Bytes that came while this process was kept from running are read before an immediate.
      timer = setTimeout(() => setImmediate(() => reject(tooSlow())), Math.max(0, stallS * 1000 - waitedMs));
      chunks.next().then(resolve, reject);
    }).finally(() => clearTimeout(timer));
    if (next.done) return;
    bytes += next.value.length;
    waitedMs += performance.now() - askedMs;
    if (bytes >= STRIDE_BYTES) [bytes, waitedMs] = [0, 0];
    else if (waitedMs > stallS * 1000) throw tooSlow();
    yield next.value;
  }
}

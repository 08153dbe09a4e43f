import { setTimeout as sleep } from 'node:timers/promises';
import { urlToHttpOptions } from 'node:url';
import type { Release, UpdateOutcome, UpdateStatus } from '../../protocol/commands/update.js';
import { HoloseatError } from '../../protocol/errors.js';
import { causeOf } from './files.js';
import { RemoteUpdater } from './remote.js';

/** Longer than a trial and the rollback after it, during which the gateway may not answer at all. */
const LONGEST_SILENCE_MS = 15 * 60_000;
const RIDE_POLL_MS = 2000;

/** `host` is a name or address with an optional port, or the page's address as a browser shows it. */
export function updaterAt(host: string, token?: string): RemoteUpdater {
  const address = host.includes('://') ? host : `http://${host}`;
  if (!/^http:/i.test(address) || !URL.canParse(address))
    throw new HoloseatError('invalid', `"${host}" is not a Holoseat's address; give one like holoseat.local[:PORT]`);
  if (token && !/^[!-~]+$/.test(token.trim()))
    throw new HoloseatError('invalid', 'the token has spaces or odd characters in it; copy it again');
  const { hostname, port } = urlToHttpOptions(new URL(address));
  return new RemoteUpdater(
    { hostname, port, headers: token ? { authorization: `Bearer ${token.trim()}` } : {} },
    (error) =>
      new HoloseatError('unavailable', `cannot reach ${host}: ${causeOf(error)}; "holoseat discover" lists the boards`),
  );
}

/** Makes a question that gives undefined when it gets no answer, until that has gone on for too long. */
function patiently<T>(ask: () => Promise<T>): () => Promise<T | undefined> {
  let answeredMs = performance.now();
  return async () => {
    try {
      const answer = await ask();
      answeredMs = performance.now();
      return answer;
    } catch (error) {
      if (performance.now() - answeredMs > LONGEST_SILENCE_MS) throw error;
      return undefined;
    }
  };
}

export async function untilRestAt(updater: RemoteUpdater): Promise<void> {
  const isRiding = patiently(() => updater.isRiding());
  do await sleep(RIDE_POLL_MS);
  while ((await isRiding()) !== false);
}

/** Follows an accepted job through the gateway's restarts, to its end. */
export async function follow(
  updater: RemoteUpdater,
  release: Release,
  onPhase: (phase: UpdateStatus['phase']) => void,
): Promise<UpdateOutcome> {
  const askStatus = patiently(() => updater.status());
  let shown: string | undefined;
  for (let pauseMs = 100; ; pauseMs = Math.min(2000, pauseMs * 1.2)) {
    await sleep(pauseMs);
    const status = await askStatus();
    if (!status) continue;
    if (status.phase === 'idle') {
      if (status.last?.release === release.id) return status.last;
      throw new HoloseatError('conflict', `the switch to ${release.id} was interrupted; try again`);
    }
    if (status.phase !== shown) onPhase((shown = status.phase));
  }
}

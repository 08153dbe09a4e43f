import { setTimeout as sleep } from 'node:timers/promises';

/** Polls until `probe` gives something truthy, and returns it. The limit only ends a failing test; it is no speed check. */
export async function until(probe, what = String(probe), limitMs = 60_000) {
  const end = performance.now() + limitMs;
  for (let pauseMs = 5; ; pauseMs = Math.min(pauseMs * 1.3, 50)) {
    const found = await probe();
    if (found) return found;
    if (performance.now() > end) throw new Error(`gave up waiting for ${what}`);
    await sleep(pauseMs);
  }
}

import type { Pairing } from '../../api/access/settings.js';
import { hashOf, newToken } from '../../api/access/visitor.js';
import type { Store } from '../../platform/storage/store.js';
import { HoloseatError } from '../../protocol/errors.js';

const WAIT_MS = 30_000;

/** Gives a token to the one caller who is waiting when the Enable button is held. */
export class PairingMode {
  private waiting: ((refusal?: HoloseatError) => void) | undefined;
  private closedUntilMs = -Infinity;

  constructor(
    private readonly store: Store<Pairing[]>,
    private readonly onWaiting: (waiting: boolean) => void,
  ) {}

  /** The store that a token is kept in decides its rights. */
  async request(name: string, signal?: AbortSignal, store = this.store): Promise<{ token: string; id: string }> {
    signal?.throwIfAborted();
    await this.waitForHold(signal);
    const token = newToken();
    const tokenSha256 = hashOf(token);
    const id = tokenSha256.slice(0, 12);
    await store.update((all) => [...all, { id, name, tokenSha256 }]);
    return { token, id };
  }

  /** The button was held. Returns whether that was for pairing. */
  hold(): boolean {
    if (this.closed) return true;
    const { waiting } = this;
    waiting?.();
    return waiting !== undefined;
  }

  private get closed(): boolean {
    return performance.now() < this.closedUntilMs;
  }

  private waitForHold(signal?: AbortSignal): Promise<void> {
    if (this.waiting || this.closed) {
      // The button cannot say which caller the rider means. Any refused request may be the rider's, whose hold may
      // still come, so each one closes pairing for as long as it would have waited.
      this.closedUntilMs = performance.now() + WAIT_MS;
      const clash = new HoloseatError(
        'conflict',
        'two devices asked to pair at once; stop the other, wait 30 s without asking, and try again',
        { retryAfterS: WAIT_MS / 1000 },
      );
      this.waiting?.(clash);
      return Promise.reject(clash);
    }
    return new Promise((resolve, reject) => {
      const giveUp = (): void =>
        this.waiting?.(
          new HoloseatError(
            'timeout',
            'no 3 s hold of the Enable button came in 30 s; check that its LED blinks, and try again',
          ),
        );
      const timer = setTimeout(giveUp, WAIT_MS);
      signal?.addEventListener('abort', giveUp);
      this.waiting = (refusal) => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', giveUp);
        this.waiting = undefined;
        this.onWaiting(false);
        if (refusal) reject(refusal);
        else resolve();
      };
      this.onWaiting(true);
    });
  }
}

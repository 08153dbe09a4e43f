import * as z from 'zod/mini';
import { hashOf, newToken } from '../access/tokens.js';
import { HoloseatError } from '../protocol/errors.js';
import type { Store, StoreKind } from '../storage/store.js';

const WAIT_MS = 30_000;
/** A little under the hold's length: a hold that ends this soon after a clash was begun for another request. */
const CLASH_SHADOW_MS = 2500;

const pairingSchema = z.object({ id: z.string(), name: z.string(), tokenSha256: z.string() });
export type Pairing = z.output<typeof pairingSchema>;

export const PAIRINGS: StoreKind<Pairing[]> = { name: 'pairings', schema: z.array(pairingSchema), initial: [] };

/** Gives a token to the one caller who is waiting when the Enable button is held. */
export class PairingDesk {
  private waiting: ((refusal?: HoloseatError) => void) | undefined;
  private clashMs = -Infinity;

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
    if (performance.now() - this.clashMs < CLASH_SHADOW_MS) return true;
    const { waiting } = this;
    waiting?.();
    return waiting !== undefined;
  }

  private waitForHold(signal?: AbortSignal): Promise<void> {
    if (this.waiting) {
      // The button cannot say which of the two the rider means.
      const clash = new HoloseatError('conflict', 'two devices asked to pair at once; try again with only one');
      this.clashMs = performance.now();
      this.waiting(clash);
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

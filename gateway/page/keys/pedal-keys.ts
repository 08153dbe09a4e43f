/** A key reaches the PC by USB sooner than the news of it comes by Wi-Fi. This is how much sooner it may be. */
export const NEWS_DELAY_MS = 300;

/** Which keys the pedals hold, or held a moment ago. The unit is a keyboard, maybe of the PC that shows this page. */
export class PedalKeys {
  private readonly heldUntilMs = new Map<string, number>();

  hold(codes: readonly string[], nowMs: number): void {
    for (const [code, untilMs] of this.heldUntilMs) this.heldUntilMs.set(code, Math.min(untilMs, nowMs));
    for (const code of codes) this.heldUntilMs.set(code, Infinity);
  }

  /** Whether the pedals have held this key at any time since `sinceMs`. */
  heldSince(code: string, sinceMs: number): boolean {
    return (this.heldUntilMs.get(code) ?? -Infinity) >= sinceMs;
  }
}

export const pedalKeys = new PedalKeys();

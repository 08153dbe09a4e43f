/** Exponential back-off: each wait is twice the one before, up to a limit. */
export class Backoff {
  private failures = 0;

  constructor(private readonly limits: { firstMs: number; longestMs: number }) {}

  nextMs(): number {
    return Math.min(this.limits.firstMs * 2 ** this.failures++, this.limits.longestMs);
  }

  reset(): void {
    this.failures = 0;
  }
}

const MAX_TRACKED = 1024;

/** A token bucket for each caller. */
export class RateLimit {
  /** When each caller's bucket will be full again, least recently used first. */
  private readonly fullAtMs = new Map<string, number>();

  constructor(private readonly limit: { burst: number; perSecond: number }) {}

  allows(caller: string, nowMs: number): boolean {
    const costMs = 1000 / this.limit.perSecond;
    const fullAtMs = Math.max(this.fullAtMs.get(caller) ?? 0, nowMs) + costMs;
    if (fullAtMs - nowMs > this.limit.burst * costMs) return false;
    this.fullAtMs.delete(caller);
    this.fullAtMs.set(caller, fullAtMs);
    const [oldest] = this.fullAtMs.keys();
    if (this.fullAtMs.size > MAX_TRACKED && oldest !== undefined) this.fullAtMs.delete(oldest);
    return true;
  }
}

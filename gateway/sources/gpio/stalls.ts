/** How often the process shows that it runs, and the silence that is then a stall: always, and while edges come. */
const TICK_MS = { always: 500, riding: 50 };
const STALL_MS = { long: 750, short: 80 };
/** Edges count as coming for this long after one, which covers a turn with a single magnet. */
const RIDING_MS = 3000;
/** Long enough for the interrupts that waited through a stall to be read. */
const CATCH_UP_MS = 100;

/**
 * Notices that the process stood still. An edge read just after a long stall may be seconds old, and must not press a
 * key. One read after a short stall must not hold a key as long as a fresh one would.
 */
export class StallWatch {
  private lastSeenMs = 0;
  private lastInterruptMs = 0;
  private staleUntilMs = -Infinity;
  private shortStall: { fromMs: number; caughtUpMs: number } | undefined;
  private timer: NodeJS.Timeout | undefined;
  private ridingTimer: NodeJS.Timeout | undefined;

  start(): void {
    this.lastSeenMs = performance.now();
    this.timer ??= setInterval(() => this.see(performance.now()), TICK_MS.always);
  }

  stop(): void {
    clearInterval(this.timer);
    clearTimeout(this.ridingTimer);
  }

  isStale(nowMs: number): boolean {
    this.see(nowMs);
    return nowMs < this.staleUntilMs;
  }

  /** Takes each interrupt. If it may have waited through a stall in mid-ride, gives the time when that began. */
  interrupt(nowMs: number): number | undefined {
    this.see(nowMs);
    const stall = this.shortStall;
    this.shortStall = undefined;
    this.lastInterruptMs = nowMs;
    // Set anew, so that it never wakes the process while edges come sooner.
    clearTimeout(this.ridingTimer);
    this.ridingTimer = setTimeout(this.tickWhileRiding, TICK_MS.riding);
    return stall && nowMs < stall.caughtUpMs ? stall.fromMs : undefined;
  }

  private readonly tickWhileRiding = (): void => {
    const nowMs = performance.now();
    this.see(nowMs);
    const isRiding = nowMs - this.lastInterruptMs < RIDING_MS;
    this.ridingTimer = isRiding ? setTimeout(this.tickWhileRiding, TICK_MS.riding) : undefined;
  };

  private see(nowMs: number): void {
    const fromMs = this.lastSeenMs;
    this.lastSeenMs = nowMs;
    const caughtUpMs = nowMs + CATCH_UP_MS;
    if (nowMs - fromMs > STALL_MS.long) this.staleUntilMs = caughtUpMs;
    else if (this.ridingTimer && nowMs - fromMs > STALL_MS.short) this.shortStall = { fromMs, caughtUpMs };
  }
}

const TICK_MS = 500;
const STALL_MS = 750;
/** Long enough for the interrupts that waited through a stall to be read. */
const CATCH_UP_MS = 100;

/** Notices that the process stood still. An edge read just after may be seconds old, and must not press a key. */
export class StallWatch {
  private lastSeenMs = 0;
  private staleUntilMs = -Infinity;
  private timer: NodeJS.Timeout | undefined;

  start(): void {
    this.lastSeenMs = performance.now();
    this.timer ??= setInterval(() => this.isStale(performance.now()), TICK_MS);
  }

  stop(): void {
    clearInterval(this.timer);
  }

  isStale(nowMs: number): boolean {
    if (nowMs - this.lastSeenMs > STALL_MS) this.staleUntilMs = nowMs + CATCH_UP_MS;
    this.lastSeenMs = nowMs;
    return nowMs < this.staleUntilMs;
  }
}

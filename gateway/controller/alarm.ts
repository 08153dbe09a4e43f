/** Calls back at a deadline on the monotonic clock, after any sensor interrupts that are already waiting. */
export class Alarm {
  private timer: NodeJS.Timeout | undefined;
  private immediate: NodeJS.Immediate | undefined;
  private deadlineMs = Infinity;
  private isExact = false;

  constructor(private readonly ring: () => void) {}

  /**
   * Replaces the former deadline; undefined leaves none. Timers count whole milliseconds, so it may ring one late. If it
   * `isExact`, the last fraction is spent going round the event loop instead, which keeps the processor busy.
   */
  set(deadlineMs: number | undefined, isExact = false): void {
    clearTimeout(this.timer);
    clearImmediate(this.immediate);
    this.timer = this.immediate = undefined;
    if (deadlineMs === undefined) return;
    this.deadlineMs = deadlineMs;
    this.isExact = isExact;
    this.wait();
  }

  private readonly wait = (): void => {
    const waitMs = this.deadlineMs - performance.now();
    // An immediate runs after the loop has polled, so an edge that came during a stall is seen before its deadline.
    if (waitMs <= 0) this.immediate = setImmediate(this.ring);
    else if (!this.isExact) this.timer = setTimeout(this.wait, Math.ceil(waitMs));
    else if (waitMs >= 1) this.timer = setTimeout(this.wait, Math.floor(waitMs));
    else this.immediate = setImmediate(this.wait);
  };
}

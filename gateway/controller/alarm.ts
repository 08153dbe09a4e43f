/** Calls back at a deadline on the monotonic clock, after any sensor interrupts that are already waiting. */
export class Alarm {
  private timer: NodeJS.Timeout | undefined;
  private immediate: NodeJS.Immediate | undefined;

  constructor(private readonly ring: () => void) {}

  /** Replaces the former deadline; undefined leaves none. */
  set(deadlineMs: number | undefined): void {
    clearTimeout(this.timer);
    clearImmediate(this.immediate);
    if (deadlineMs === undefined) return;
    const waitMs = deadlineMs - performance.now();
    // Timers count whole milliseconds, so the last fraction is spent going round the event loop.
    if (waitMs >= 1) this.timer = setTimeout(() => this.set(deadlineMs), waitMs);
    else if (waitMs > 0) this.immediate = setImmediate(() => this.set(deadlineMs));
    // An immediate runs after the loop has polled, so an edge that came during a stall is seen before its deadline.
    else this.immediate = setImmediate(this.ring);
  }
}

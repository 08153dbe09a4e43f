/** 125 a second, the rate of most pads. */
const GAP_MS = 8;

/** Spaces out calls, and always makes a last one, so that a pad of 1000 reports a second cannot crowd the pedals' link. */
export class Throttle {
  private timer: NodeJS.Timeout | undefined;
  private owed = false;

  constructor(private readonly action: () => void) {}

  now(): void {
    this.owed = false;
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      if (this.owed) this.now();
    }, GAP_MS);
    this.action();
  }

  soon(): void {
    if (this.timer) this.owed = true;
    else this.now();
  }
}

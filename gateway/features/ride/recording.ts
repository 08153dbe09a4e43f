/** Totals, and the samples from the second `fromS` on. */
export interface Stretch {
  movingMs: number;
  turns: number;
  fromS: number;
  rpm: number[];
}

/** A ride in the making: its mean cadence in each second. It needs no timer: each call fills in the time since the last. */
export class Recording {
  movingMs = 0;
  lastMovedMs: number;
  private turns = 0;
  private elapsedMs = 0;
  /** It ends with the last second that had movement, which may still be under way. */
  private readonly rpm: number[] = [];
  /** Of that second, in rpm × ms. The net sum gives its direction. */
  private sums = { gross: 0, net: 0 };

  constructor(readonly startMs: number) {
    this.lastMovedMs = startMs;
  }

  /** Adds the time up to `nowMs`, all of it ridden at `cadenceRpm`. */
  advance(nowMs: number, cadenceRpm: number): void {
    const endMs = nowMs - this.startMs;
    while (cadenceRpm && this.elapsedMs < endMs) {
      const second = Math.floor(this.elapsedMs / 1000);
      const untilMs = Math.min(endMs, (second + 1) * 1000);
      this.add(second, untilMs - this.elapsedMs, cadenceRpm);
      this.elapsedMs = untilMs;
    }
    this.elapsedMs = endMs;
    if (cadenceRpm) this.lastMovedMs = nowMs;
  }

  since(fromS: number): Stretch {
    return { movingMs: Math.round(this.movingMs), turns: Math.round(this.turns), fromS, rpm: this.rpm.slice(fromS) };
  }

  private add(second: number, forMs: number, cadenceRpm: number): void {
    if (second >= this.rpm.length) this.sums = { gross: 0, net: 0 };
    while (this.rpm.length < second) this.rpm.push(0);
    this.sums.gross += Math.abs(cadenceRpm) * forMs;
    this.sums.net += cadenceRpm * forMs;
    const mean = Math.round(this.sums.gross / 1000);
    this.rpm[second] = this.sums.net < 0 && mean > 0 ? -mean : mean;
    this.movingMs += forMs;
    this.turns += (Math.abs(cadenceRpm) * forMs) / 60_000;
  }
}

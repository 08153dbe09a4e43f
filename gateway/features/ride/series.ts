/** The mean of a measurement in each second, over the part of that second in which it was known. */
export class Series {
  private readonly means: (number | null)[] = [];
  /** Of the last second. */
  private sum = { weighted: 0, ms: 0 };

  /** `value` held from `fromMs` to `toMs`, counted from the ride's start. */
  add(fromMs: number, toMs: number, value: number): void {
    while (fromMs < toMs) {
      const second = Math.floor(fromMs / 1000);
      const untilMs = Math.min(toMs, (second + 1) * 1000);
      if (second >= this.means.length) this.sum = { weighted: 0, ms: 0 };
      while (this.means.length < second) this.means.push(null);
      this.sum.weighted += value * (untilMs - fromMs);
      this.sum.ms += untilMs - fromMs;
      this.means[second] = Math.round(this.sum.weighted / this.sum.ms);
      fromMs = untilMs;
    }
  }

  slice(fromS: number, toS: number): (number | null)[] {
    return this.means.slice(fromS, toS);
  }
}

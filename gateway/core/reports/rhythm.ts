const USUAL_INTERVAL_MS = 1000;
/** Jitter alone does not make a sensor of one report a second look this slow. */
const SLOW_INTERVAL_MS = 1500;
/** A longer silence is a rest. */
const LONGEST_INTERVAL_MS = 4000;
const GAPS_KEPT = 7;

/** How late a report may come without letting go of the key. */
export const LATENESS_MS = 400;

/** How often one kind of report comes. */
export class Rhythm {
  arrivedMs = -Infinity;
  /** When the last report would have come, had it been no later than the one before. */
  madeMs = -Infinity;
  private readonly gapsMs: number[] = [];

  /** How long to allow between reports: a second, unless the sensor is clearly slower. */
  get intervalMs(): number {
    return this.medianMs > SLOW_INTERVAL_MS ? this.medianMs : USUAL_INTERVAL_MS;
  }

  private get medianMs(): number {
    return this.gapsMs.toSorted((a, b) => a - b)[(this.gapsMs.length - 1) >> 1] ?? USUAL_INTERVAL_MS;
  }

  take(ms: number): void {
    const gapMs = ms - this.arrivedMs;
    const isRest = gapMs > LONGEST_INTERVAL_MS;
    this.madeMs = isRest ? ms : Math.min(ms, this.arrivedMs + this.medianMs);
    this.arrivedMs = ms;
    if (!isRest && this.gapsMs.push(gapMs) > GAPS_KEPT) this.gapsMs.shift();
  }
}

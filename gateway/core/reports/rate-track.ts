import { LATENESS_MS, Rhythm } from './rhythm.js';
import type { Track } from './track.js';

/** With no power behind it, a rate that falls to this part of the last is a flywheel running down. */
const COASTING = 0.97;
/** A bike that has no power to show gives its fading cadence away only by a steep fall to a crawl. */
const FADING = { part: 0.8, underRpm: 28 };

/** Follows a rate that the bike works out itself: its cadence, or what stands in for one. */
export class RateTrack implements Track {
  releaseMs: number | undefined;
  cadenceRpm = 0;
  movedMs = -Infinity;
  saysStill = false;
  private readonly rhythm = new Rhythm();
  private lastRpm: number | undefined;

  /** `unpowered` says that nothing shows the legs to be pushing. Only a `trusted` report starts a movement. */
  take(ms: number, rpm: number, unpowered: boolean, trusted: boolean): void {
    const { lastRpm = 0, saysStill: saidStill } = this;
    const isFirst = this.lastRpm === undefined;
    this.lastRpm = rpm;
    this.rhythm.take(ms);
    // It takes two reports to tell legs from a flywheel that runs down.
    if (isFirst && unpowered) return;

    const beforeRpm = lastRpm === 0 && this.releaseMs !== undefined ? this.cadenceRpm : lastRpm;
    const wasFalling = saidStill && lastRpm > 0;
    const coasts = unpowered && rpm <= beforeRpm * (wasFalling ? 1 : COASTING);
    const fades = rpm < FADING.underRpm && rpm < beforeRpm * (wasFalling ? 1 : FADING.part);
    this.saysStill = rpm === 0 || coasts || fades;
    if (this.saysStill) {
      // One zero alone is often false.
      if (saidStill && this.releaseMs !== undefined) this.releaseMs = ms;
    } else if (trusted || this.releaseMs !== undefined) {
      this.cadenceRpm = rpm;
      this.movedMs = ms;
      this.releaseMs = ms + 2 * this.rhythm.intervalMs + LATENESS_MS;
    }
  }
}

import type { Track } from './track.js';

/** A track that still shows movement this long after another's stop is not merely slower to notice. */
const LONGEST_LAG_MS = 4000;

/** Lets one track at a time speak for the legs, so that a bike's several accounts of one stop give one release. */
export class Lead {
  track: Track | undefined;
  /** Those that were still moving at the last stop. */
  private readonly lagging = new Set<Track>();
  private stoppedMs = -Infinity;

  /** `tracks` has the one that knows most of a stop first. Call it after each report, and at each release. */
  update(nowMs: number, tracks: readonly Track[]): void {
    for (const track of tracks) {
      if ((track.releaseMs ?? Infinity) <= nowMs) track.releaseMs = undefined;
      if (track.releaseMs === undefined || track.movedMs > this.stoppedMs + LONGEST_LAG_MS) this.lagging.delete(track);
    }
    const moving = tracks.filter((track) => track.releaseMs !== undefined);
    const { track: leader } = this;
    // A leader that has merely fallen silent hands over instead.
    if (leader?.saysStill && leader.releaseMs === undefined) {
      this.stoppedMs = nowMs;
      for (const track of moving) this.lagging.add(track);
    }
    const candidates = moving.filter((track) => !this.lagging.has(track));
    this.track = candidates.find((track) => track.cadenceRpm > 0) ?? candidates[0];
  }
}

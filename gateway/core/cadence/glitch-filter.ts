import type { Sample } from './sensor.js';

/** Longer than electrical noise lasts, and short enough for one tick of a millisecond timer. */
const CONFIRM_MS = 0.7;

/** Passes on a change of the speed level once it has lasted, timed from when it began. */
export class GlitchFilter {
  /** Changes of level that did not last. */
  rejected = 0;
  /** When `settle` is due, while the level is in doubt. */
  deadlineMs: number | undefined;
  private settledSpeed: 0 | 1;
  private firstChangeMs = 0;
  private changes = 0;

  constructor(private latest: Sample) {
    this.settledSpeed = latest.speed;
  }

  /** Takes a reading, and says whether either pin has changed. */
  take(sample: Sample): 'change' | 'repeat' {
    const { speed, direction } = this.latest;
    this.latest = sample;
    if (sample.speed !== speed) {
      if (this.changes++ === 0) this.firstChangeMs = sample.ms;
      this.deadlineMs = sample.ms + CONFIRM_MS;
    }
    return sample.speed === speed && sample.direction === direction ? 'repeat' : 'change';
  }

  /** When the level in doubt first changed. */
  get doubtSinceMs(): number | undefined {
    return this.changes > 0 ? this.firstChangeMs : undefined;
  }

  /** The reading that `settle` would give, if the level stays as it is. */
  get pending(): Sample | undefined {
    return this.latest.speed === this.settledSpeed ? undefined : this.latest;
  }

  /** Ends the doubt, giving the edge if the level has really changed. */
  settle(): Sample | undefined {
    const { speed, direction } = this.latest;
    const changed = speed !== this.settledSpeed;
    this.rejected += this.changes - Number(changed);
    this.changes = 0;
    this.deadlineMs = undefined;
    this.settledSpeed = speed;
    return changed ? { ms: this.firstChangeMs, speed, direction } : undefined;
  }
}

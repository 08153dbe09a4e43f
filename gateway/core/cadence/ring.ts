import type { Geometry } from './sensor.js';

/** How far a step may exceed those before it through uneven poles and the legs' push alone. */
const UNEVENNESS = 1.7;

/** Whether a silence is long enough for a pulse to have been lost in it. */
export const mayHideEdges = ({ stepsPerPulse }: Geometry, gapMs: number, stepMs: number): boolean =>
  gapMs > stepMs * (1 + stepsPerPulse / 2);

/**
 * How many edges were lost in a gap, judged by the step after it. A crank that really slowed stays slow; after lost
 * edges the old pace is back at once. The two are summed because an edge that was only read late shortens the next step.
 */
export function edgesMissed(geometry: Geometry, gapMs: number, nextMs: number, stepMs: number): number {
  const { stepsPerPulse, stepsPerTurn } = geometry;
  if (nextMs > stepMs * UNEVENNESS) return 0;
  const pulses = Math.round(((gapMs + nextMs) / stepMs - 2) / stepsPerPulse);
  return Math.min(Math.max(0, pulses * stepsPerPulse), Math.round(stepsPerTurn));
}

/** The weight of the latest pass in a position's score. */
const FRESHNESS = 0.2;
const MEMORY_TURNS = 3;
/** Two, because a gap can pass unnoticed while the crank gathers speed. */
const TRIAL_TURNS = 2;

/** Follows the crank round the ring, noting where edges go missing. */
export class Ring {
  private readonly seen: Float32Array;
  private position = 0;
  private direction = 0;
  private steps = 0;
  private distrustedAtStep = 0;
  private worstMissed = 0;
  private worstMissedAtStep = 0;

  constructor(geometry: Geometry) {
    this.seen = new Float32Array(Math.round(geometry.stepsPerTurn)).fill(1);
  }

  /** Moves on to an edge, past `missed` that were not seen. */
  pass(direction: 1 | -1, missed: number): void {
    for (let left = missed; left >= 0; left--) {
      // After a turn-round, the first edge is the boundary that was crossed last.
      if (direction === this.direction)
        this.position = (this.position + direction + this.seen.length) % this.seen.length;
      this.direction = direction;
      const score = this.seen[this.position] ?? 1;
      this.seen[this.position] = score + FRESHNESS * (Number(left === 0) - score);
    }
    this.steps += missed + 1;
    if (missed >= this.recentlyMissed) [this.worstMissed, this.worstMissedAtStep] = [missed, this.steps];
  }

  /** The most edges lost in a row during the last few turns. */
  get recentlyMissed(): number {
    return this.steps - this.worstMissedAtStep > MEMORY_TURNS * this.seen.length ? 0 : this.worstMissed;
  }

  /** Until the whole ring has gone by, any magnet may turn out to be missing. */
  get isKnown(): boolean {
    return this.steps - this.distrustedAtStep > TRIAL_TURNS * this.seen.length;
  }

  distrust(): void {
    this.distrustedAtStep = this.steps;
  }

  picture(): number[] {
    return Array.from(this.seen, (score) => Math.round(score * 100) / 100);
  }
}

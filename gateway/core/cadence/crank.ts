import type { Motion } from '../source.js';
import { Ring } from './ring.js';
import { rpmAt, type Geometry } from './sensor.js';

export const AT_REST: Motion = { direction: 0, cadenceRpm: 0 };
/** While an edge is overdue, the cadence is lowered this often. */
export const FADE_EVERY_MS = 25;
/** How far an interrupt that may stand for two merged edges can put off a release. */
const LONGEST_POSTPONEMENT_MS = 100;

/** Turns clean edges into motion. This part keeps the deadlines; each kind of sensor has its own way to time steps. */
export abstract class Crank {
  motion = AT_REST;
  missed = 0;
  /** Edges that proved to be no step of the crank. */
  strays = 0;
  /** While it moves: when that ends, unless an edge comes first. */
  releaseMs = Infinity;
  readonly ring: Ring;
  protected fadeMs = Infinity;
  protected lastEdgeMs = -Infinity;
  protected lastDirection: 1 | -1 = 1;
  private postponedAfterMs: number | undefined;

  constructor(protected readonly geometry: Geometry) {
    this.ring = new Ring(geometry);
  }

  abstract edge(ms: number, direction: 1 | -1): void;
  /** The duration of a step of late, if one has been timed. */
  protected abstract get stepMs(): number | undefined;
  /** The duration of a step to report at `ms`, when an edge is overdue. */
  protected abstract fadedStepMs(ms: number): number;

  get deadlineMs(): number | undefined {
    return this.motion === AT_REST ? undefined : Math.min(this.releaseMs, this.fadeMs);
  }

  /** Takes the passing of the deadline. */
  advance(ms: number): void {
    if (ms >= this.releaseMs) return this.stop(ms);
    this.fadeMs = ms + FADE_EVERY_MS;
    this.report(this.fadedStepMs(this.fadeMs));
  }

  /** Moves an overdue deadline up to `ms`. */
  holdUntil(ms: number): void {
    this.releaseMs = Math.max(this.releaseMs, ms);
    this.fadeMs = Math.max(this.fadeMs, ms);
  }

  /**
   * Takes an interrupt that showed no change, and says whether it came late enough to be two edges read as one.
   * If so the release waits for the next edge, but only once, so that noise cannot hold a key down.
   */
  mergedEdges(ms: number): boolean {
    const { stepMs, lastEdgeMs } = this;
    if (this.motion === AT_REST || stepMs === undefined) return false;
    if (this.postponedAfterMs === lastEdgeMs || ms - lastEdgeMs < stepMs) return false;
    this.postponedAfterMs = lastEdgeMs;
    this.holdUntil(ms + Math.min(2 * stepMs, LONGEST_POSTPONEMENT_MS));
    return true;
  }

  protected abstract stop(ms: number): void;

  protected report(stepMs: number | undefined): void {
    const direction = this.lastDirection;
    const cadenceRpm = stepMs === undefined ? 0 : direction * Math.max(1, Math.round(rpmAt(this.geometry, stepMs)));
    if (direction === this.motion.direction && cadenceRpm === this.motion.cadenceRpm) return;
    this.motion = { direction, cadenceRpm };
  }
}

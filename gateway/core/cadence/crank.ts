import type { Motion } from '../source.js';
import { UNFELT_WAIT_MS } from './release.js';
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
  /** The latest stall of a movement: when the legs may have stopped in it, its end, and the longest wait around it. */
  protected stall = { stopMs: -Infinity, endMs: -Infinity, waitMs: 0 };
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

  /** Moves an overdue deadline up to `ms`, on the strength of an interrupt at `readMs`. */
  holdUntil(ms: number, readMs = ms): void {
    this.releaseMs = Math.max(this.releaseMs, this.endOfWait(readMs, ms - readMs));
    this.fadeMs = Math.max(this.fadeMs, ms);
  }

  /** Takes an interrupt that was read at `endMs`, but came at some time from `fromMs` on. */
  stalled(fromMs: number, endMs: number): void {
    const { releaseMs, lastEdgeMs, stepMs } = this;
    const wasMoving = fromMs < releaseMs && releaseMs < Infinity;
    if (!wasMoving) return;
    const waitMs = Math.max(releaseMs - lastEdgeMs, UNFELT_WAIT_MS);
    const stopMs = stepMs === undefined ? endMs : Math.max(fromMs, lastEdgeMs + stepMs);
    this.stall = { stopMs, endMs, waitMs };
    // The crank has moved, whatever the levels show.
    this.holdUntil(endMs + LONGEST_POSTPONEMENT_MS, endMs);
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
    this.holdUntil(ms + Math.min(2 * stepMs, LONGEST_POSTPONEMENT_MS), ms);
    return true;
  }

  protected abstract stop(ms: number): void;

  /**
   * When a wait that an interrupt at `ms` has earned is over. A stall looks like a slow crank but is none, so just after
   * one the wait does not grow. For an interrupt that sat through it, it runs from when the legs may have stopped.
   */
  protected endOfWait(ms: number, waitMs: number): number {
    const { stall } = this;
    if (ms > stall.endMs + stall.waitMs) return ms + waitMs;
    return Math.min(ms + waitMs, (ms > stall.endMs ? ms : stall.stopMs) + stall.waitMs);
  }

  protected report(stepMs: number | undefined): void {
    const direction = this.lastDirection;
    const cadenceRpm = stepMs === undefined ? 0 : direction * Math.max(1, Math.round(rpmAt(this.geometry, stepMs)));
    if (direction === this.motion.direction && cadenceRpm === this.motion.cadenceRpm) return;
    this.motion = { direction, cadenceRpm };
  }
}

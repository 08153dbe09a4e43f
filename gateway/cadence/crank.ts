import { edgesMissed, mayHideEdges } from './gaps.js';
import { reciprocal, type Geometry } from './geometry.js';
import { Pace } from './pace.js';
import { releaseWaitMs, SLOWEST_RPM } from './release.js';
import { Ring } from './ring.js';
import { StartGate } from './start-gate.js';
import type { Motion } from './types.js';

export const AT_REST: Motion = { direction: 0, cadenceRpm: 0 };

/** Turns clean edges into motion. */
export class Crank {
  motion = AT_REST;
  /** When the crank counts as stopped, unless an edge comes first. */
  releaseMs: number | undefined;
  missed = 0;
  readonly ring: Ring;
  private readonly pace: Pace;
  private readonly gate = new StartGate();
  private lastEdgeMs = -Infinity;
  private lastDirection: 1 | -1 = 1;
  /** The last edge ended a gap, and stays out of the pace until the next shows whether edges were lost in it. */
  private gapOpen = false;
  private reprieved = false;

  constructor(private readonly geometry: Geometry) {
    this.pace = new Pace(geometry);
    this.ring = new Ring(geometry);
  }

  /** The duration of a step at the moment, while the crank moves. */
  get stepMs(): number | undefined {
    return this.motion.direction === 0 ? undefined : this.pace.stepMs(2);
  }

  edge(ms: number, direction: 1 | -1): void {
    const sinceMs = ms - this.lastEdgeMs;
    const onward = direction === this.lastDirection;
    const moving = this.motion.direction === direction;
    this.closeGap(moving ? sinceMs : Infinity);
    const stepMs = this.stepMs;
    this.gapOpen = moving && stepMs !== undefined && mayHideEdges(this.geometry, sinceMs, stepMs);
    if (!this.gapOpen) {
      this.ring.pass(direction, 0);
      if (!moving) this.begin(ms, onward);
      else this.pace.add(ms, 1);
    }
    this.lastEdgeMs = ms;
    this.lastDirection = direction;
    this.reprieved = false;
    // A reed switch cannot tell a rocking foot from a ride, and its next pulse may be a whole turn away.
    if (this.geometry.stepsPerPulse === 2 && !this.gate.admits(ms, direction, moving)) return this.stop(ms);
    this.releaseMs = ms + releaseWaitMs(this.geometry, this.pace, this.ring, sinceMs);
    this.report(direction);
  }

  /**
   * Takes an interrupt that showed no change, and says whether it came late enough to be two edges read as one.
   * If so the release waits for the next edge, but only once, so that noise cannot hold a key down.
   */
  mergedEdges(ms: number): boolean {
    const stepMs = this.stepMs;
    if (this.releaseMs === undefined || stepMs === undefined) return false;
    if (this.reprieved || ms - this.lastEdgeMs < stepMs) return false;
    this.reprieved = true;
    this.releaseMs = Math.max(this.releaseMs, ms + 2 * stepMs);
    return true;
  }

  stop(ms: number): void {
    this.closeGap(Infinity);
    if (this.motion.direction !== 0) this.gate.stopped(ms);
    this.motion = AT_REST;
    this.releaseMs = undefined;
  }

  private begin(ms: number, onward: boolean): void {
    // An edge that follows a lone one gives a pace at once, however early the lone one's key was let go.
    const follows =
      onward && this.pace.steps === 0 && ms - this.lastEdgeMs < reciprocal(this.geometry, 2 * SLOWEST_RPM);
    if (follows) this.pace.add(ms, 1);
    else this.pace.restart(ms);
  }

  private closeGap(nextMs: number): void {
    if (!this.gapOpen) return;
    this.gapOpen = false;
    const missed = edgesMissed(this.geometry, this.lastEdgeMs - this.pace.timeMs(0), nextMs, this.stepMs ?? Infinity);
    this.missed += missed;
    this.pace.add(this.lastEdgeMs, missed + 1);
    this.ring.pass(this.lastDirection, missed);
  }

  private report(direction: 1 | -1): void {
    const stepMs = this.pace.stepMs();
    const cadenceRpm =
      stepMs === undefined ? 0 : direction * Math.max(1, Math.round(reciprocal(this.geometry, stepMs)));
    if (direction !== this.motion.direction || cadenceRpm !== this.motion.cadenceRpm) {
      this.motion = { direction, cadenceRpm };
    }
  }
}

import type { Motion } from '../source.js';
import { Pace } from './pace.js';
import { releaseWaitMs, SLOWEST_RPM } from './release.js';
import { edgesMissed, mayHideEdges, Ring } from './ring.js';
import { rpmAt, stepMsAt, type Geometry } from './sensor.js';
import { StartGate } from './start-gate.js';

const AT_REST: Motion = { direction: 0, cadenceRpm: 0 };
/** While an edge is overdue, the cadence is lowered this often. */
const FADE_EVERY_MS = 25;
/** How far an interrupt that may stand for two merged edges can put off a release. */
const LONGEST_POSTPONEMENT_MS = 100;
/** Movement that goes on within this time of a release never stopped. */
const FALSE_STOP_MS = 300;

/** Turns clean edges into motion. */
export class Crank {
  motion = AT_REST;
  missed = 0;
  /** While it moves: when that ends, unless an edge comes first. */
  releaseMs = Infinity;
  readonly ring: Ring;
  private readonly pace: Pace;
  private readonly gate: StartGate;
  private stoppedMs = -Infinity;
  private fadeMs = Infinity;
  private lastEdgeMs = -Infinity;
  private lastDirection: 1 | -1 = 1;
  /** The last edge ended a gap, and stays out of the pace until the next shows whether edges were lost in it. */
  private gapOpen = false;
  private releasePostponed = false;

  constructor(private readonly geometry: Geometry) {
    this.pace = new Pace(geometry);
    this.ring = new Ring(geometry);
    this.gate = new StartGate(geometry);
  }

  get deadlineMs(): number | undefined {
    return this.motion === AT_REST ? undefined : Math.min(this.releaseMs, this.fadeMs);
  }

  /** The duration of a step at the moment, while the crank moves. */
  get stepMs(): number | undefined {
    return this.motion === AT_REST ? undefined : this.pace.stepMs(2);
  }

  edge(ms: number, direction: 1 | -1): void {
    const sinceMs = ms - this.lastEdgeMs;
    const restMs = this.motion === AT_REST ? ms - this.stoppedMs : 0;
    const onward = direction === this.lastDirection;
    this.time(ms, direction);
    this.lastEdgeMs = ms;
    this.lastDirection = direction;
    this.releasePostponed = false;
    // A reed switch cannot tell a rocking foot from a ride, and its next pulse may be a whole turn away.
    if (this.geometry.kind !== 'reed' && !this.gate.admits(ms, direction, restMs)) return this.stop(ms);
    // A magnet that comes off mid-ride would otherwise end the movement every turn, and its gap never be learnt.
    const neverStopped = onward && restMs > 0 && restMs < FALSE_STOP_MS;
    if (neverStopped) this.ring.distrust();
    const stepMs = this.pace.stepMs();
    this.releaseMs = ms + releaseWaitMs(this.geometry, this.pace, this.ring, sinceMs);
    const nextEdgeDueMs = ms + (stepMs ?? Infinity) * (1 + this.ring.recentlyMissed);
    this.fadeMs = this.gapOpen ? Infinity : nextEdgeDueMs + FADE_EVERY_MS;
    this.report(stepMs);
  }

  /** Takes the passing of the deadline. */
  advance(ms: number): void {
    if (ms >= this.releaseMs) return this.stop(ms);
    this.fadeMs = ms + FADE_EVERY_MS;
    this.report(Math.max(this.pace.stepMs() ?? 0, this.pace.stepMsUntil(this.fadeMs)));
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
    const { stepMs } = this;
    if (stepMs === undefined || this.releasePostponed || ms - this.lastEdgeMs < stepMs) return false;
    this.releasePostponed = true;
    this.holdUntil(ms + Math.min(2 * stepMs, LONGEST_POSTPONEMENT_MS));
    return true;
  }

  private stop(ms: number): void {
    this.closeGap(Infinity);
    if (this.motion !== AT_REST) this.stoppedMs = ms;
    this.motion = AT_REST;
  }

  private time(ms: number, direction: 1 | -1): void {
    const sinceMs = ms - this.lastEdgeMs;
    const moving = this.motion.direction === direction;
    this.closeGap(moving ? sinceMs : Infinity);
    this.gapOpen = moving && mayHideEdges(this.geometry, sinceMs, this.stepMs ?? Infinity);
    if (this.gapOpen) return;
    this.ring.pass(direction, 0);
    // An edge that follows a lone one gives a pace, even if the lone one was doubted or its key has been let go.
    const followsLone = direction === this.lastDirection && this.pace.steps === 0;
    const quickEnough = sinceMs < stepMsAt(this.geometry, 2 * SLOWEST_RPM);
    if (moving || (followsLone && quickEnough)) this.pace.add(ms, 1);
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

  private report(stepMs: number | undefined): void {
    const direction = this.lastDirection;
    const cadenceRpm = stepMs === undefined ? 0 : direction * Math.max(1, Math.round(rpmAt(this.geometry, stepMs)));
    if (direction === this.motion.direction && cadenceRpm === this.motion.cadenceRpm) return;
    this.motion = { direction, cadenceRpm };
  }
}

import { AT_REST, Crank, FADE_EVERY_MS } from './crank.js';
import { Pace } from './pace.js';
import { releaseWaitMs, SLOWEST_RPM } from './release.js';
import { edgesMissed, mayHideEdges } from './ring.js';
import { stepMsAt } from './sensor.js';
import { StartGate } from './start-gate.js';

/** Movement that goes on within this time of a release never stopped. */
const FALSE_STOP_MS = 300;

/** The crank as a TLE4966 sees it: many edges a turn, each with a direction. */
export class RingCrank extends Crank {
  private readonly pace = new Pace(this.geometry);
  private readonly gate = new StartGate(this.geometry);
  private stoppedMs = -Infinity;
  /** The last edge ended a gap, and stays out of the pace until the next shows whether edges were lost in it. */
  private gapOpen = false;
  private lead = 1;

  edge(ms: number, direction: 1 | -1): void {
    const sinceMs = ms - this.lastEdgeMs;
    const restMs = this.motion === AT_REST ? ms - this.stoppedMs : 0;
    const onward = direction === this.lastDirection;
    this.time(ms, direction);
    this.lastEdgeMs = ms;
    this.lastDirection = direction;
    if (!this.gate.admits(ms, direction, restMs)) return this.stop(ms);
    // A magnet that comes off mid-ride would otherwise end the movement every turn, and its gap never be learnt.
    const neverStopped = onward && restMs > 0 && restMs < FALSE_STOP_MS;
    if (neverStopped) this.ring.distrust();
    const stepMs = this.pace.stepMs();
    this.releaseMs = this.endOfWait(ms, releaseWaitMs(this.geometry, this.pace, this.ring, sinceMs));
    const nextEdgeDueMs = ms + (stepMs ?? Infinity) * (1 + this.ring.recentlyMissed);
    this.fadeMs = this.gapOpen ? Infinity : nextEdgeDueMs + FADE_EVERY_MS;
    this.lead = this.pace.lead();
    this.report(stepMs === undefined ? undefined : stepMs * this.lead);
  }

  protected get stepMs(): number | undefined {
    return this.motion === AT_REST ? undefined : this.pace.stepMs(2);
  }

  protected fadedStepMs(ms: number): number {
    return Math.max(this.pace.stepMs() ?? 0, this.pace.stepMsUntil(ms)) * this.lead;
  }

  protected stop(ms: number): void {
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
    // A stall would pass for one slow step, and an edge that was read at its end for the start of a quick one.
    const isUntimed = this.pace.steps === 0 && this.lastEdgeMs <= this.stall.endMs;
    if (!isUntimed && (moving || (followsLone && quickEnough))) this.pace.add(ms, 1);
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
}

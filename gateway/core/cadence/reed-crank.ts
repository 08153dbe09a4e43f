import { AT_REST, Crank, FADE_EVERY_MS } from './crank.js';
import { PROOF_STEPS, ReedPace } from './reed-pace.js';
import { ReedSteps } from './reed-steps.js';
import { fewMagnetsWaitMs, LONGEST_BENEFIT_OF_DOUBT_MS, releaseWaitMs, SLOWEST_RPM } from './release.js';
import { hasFewMagnets, stepMsAt } from './sensor.js';

/** Shown from the first pulse to the second, which with few magnets is too long for a stick to stay still. */
const STARTING_RPM = 30;
/** A contact that has skipped once is marginal, and will again. Each skip puts off trust by some turns. */
const DISTRUST_TURNS = { each: 100, most: 200 };
/** A gap that ended the movement was a skip, and no pause, only if it is this near to a whole number of steps. */
const ON_THE_BEAT_STEPS = 0.2;
/** At a steady pace a pulse is not overdue until it is late by this share of a step. */
const GRACE = 0.1;

/** The crank as a reed switch sees it: always forward, by pulses that may be few, uneven, stray or skipped. */
export class ReedCrank extends Crank {
  private readonly steps = new ReedSteps(this.geometry);
  private readonly pace = new ReedPace(this.geometry, this.steps);
  private readonly fewMagnets = hasFewMagnets(this.geometry);
  private dueMs = Infinity;
  private stoppedMs = -Infinity;
  private releasedInLastStep = false;
  private pulses = 0;
  /** The most pulses skipped in a row, and the count of pulses at which that is forgotten. */
  private mostSkipped = 0;
  private trustedAtPulse = 0;

  edge(ms: number): void {
    const sinceMs = ms - this.lastEdgeMs;
    if (this.goesOn(ms)) this.step(ms);
    else this.start(ms);
    const released = this.motion === AT_REST;
    // A pulse that comes after a ride's release is more often the end of a coast than the start of a crawl.
    const paceInDoubt = released && !this.releasedInLastStep;
    this.releasedInLastStep = released;
    this.lastEdgeMs = ms;
    this.pulses++;

    const { stepMs } = this;
    // A contact that skips may skip one more in a row than it has yet.
    const spare = Math.sign(this.mostSkipped);
    const waitMs =
      this.fewMagnets && stepMs !== undefined
        ? fewMagnetsWaitMs(this.steps, stepMs, this.pulsesAtRisk + spare)
        : releaseWaitMs(this.geometry, this.steps, this.ring, sinceMs);
    this.releaseMs = this.endOfWait(ms, paceInDoubt ? Math.min(waitMs, LONGEST_BENEFIT_OF_DOUBT_MS) : waitMs);
    this.dueMs = ms + this.nextStepMs;
    this.fadeMs = this.dueMs + FADE_EVERY_MS;
    this.report(this.shownStepMs);
  }

  /** With few magnets a stall is a small part of the wait, and cutting that short would lift the key in mid-ride. */
  override stalled(fromMs: number, endMs: number): void {
    if (!this.fewMagnets) super.stalled(fromMs, endMs);
  }

  protected get stepMs(): number | undefined {
    return this.steps.steps === 0 ? undefined : this.pace.stepMs;
  }

  protected fadedStepMs(ms: number): number {
    const overSteps = Math.max(1, Math.min(this.pace.windowSteps, this.steps.steps + 1));
    return (this.shownStepMs ?? 0) + (ms - this.dueMs) / overSteps;
  }

  protected stop(ms: number): void {
    this.stoppedMs = ms;
    this.motion = AT_REST;
  }

  private get shownStepMs(): number | undefined {
    return this.stepMs ?? (this.fewMagnets ? stepMsAt(this.geometry, STARTING_RPM) : undefined);
  }

  /** How many pulses in a row the sensor can be expected to skip. */
  private get pulsesAtRisk(): number {
    if (!this.fewMagnets) return this.ring.recentlyMissed;
    // One of three or four magnets may be lost, until all have gone by.
    const onTrial = this.steps.magnets > 2 && this.pulses <= this.steps.magnets;
    return Math.max(this.mostSkipped, Number(onTrial));
  }

  /** How long the next pulse may take before the cadence falls. */
  private get nextStepMs(): number {
    const { steps, pace, stepMs } = this;
    if (stepMs === undefined) return this.shownStepMs ?? Infinity;
    const expectedMs = steps.spacingKnown ? stepMs * steps.width(-1) : steps.longestMs(steps.magnets);
    // If the last pulse was a stray that hid the real one, the next is late by as much as it was early.
    const earlyMs = pace.windowSteps === 1 ? Math.max(0, stepMs - steps.evenMs(0)) : 0;
    return expectedMs + earlyMs + stepMs * (this.pulsesAtRisk + (pace.steady ? GRACE : 0));
  }

  private goesOn(ms: number): boolean {
    if (this.motion !== AT_REST) return true;
    const { stepMs } = this;
    // A pulse that follows a lone one gives a pace, even if the key has been let go.
    if (stepMs === undefined) return ms - this.lastEdgeMs < stepMsAt(this.geometry, 2 * SLOWEST_RPM);
    // The key does not wait for a first skip, but the pace outlives it.
    return this.fewMagnets && ms < this.stoppedMs + stepMs;
  }

  private start(ms: number): void {
    if (this.pulses > 0) this.ring.pass(1, 0);
    this.steps.restart(ms);
  }

  private step(ms: number): void {
    const { steps, pace } = this;
    steps.add(ms, 1);
    // The ring is one pulse behind, because only the next pulse shows what a step was.
    if (steps.dropStray()) this.strays++;
    else this.ring.pass(1, this.mendSkip());
    steps.learnSpacing();
    if (!this.seemsSkip) pace.update();
  }

  /** Whether to keep the pace through the latest step, until the next shows if the crank really slowed. */
  private get seemsSkip(): boolean {
    const { steps } = this;
    if (steps.steps < 2) return false;
    const beforeMs = steps.steps < PROOF_STEPS ? steps.evenMs(1) : Math.max(steps.evenMs(1), steps.evenMs(1, 2));
    if (!steps.mayHidePulse(0, beforeMs)) return false;
    return this.motion !== AT_REST || isOnTheBeat(steps.spanMs(0) / beforeMs);
  }

  /** Gives the number of pulses skipped in the step before the latest. */
  private mendSkip(): number {
    const { stepsPerTurn } = this.geometry;
    if (this.pulses > this.trustedAtPulse) this.mostSkipped = 0;
    const { gapSteps } = this.steps;
    const skipped = Math.min(Math.round(gapSteps) - 1, Math.max(2, Math.round(stepsPerTurn / 2)));
    if (skipped === 0 || (this.releasedInLastStep && !isOnTheBeat(gapSteps))) return 0;
    this.steps.fillGap(skipped);
    this.missed += skipped;
    this.mostSkipped = Math.max(this.mostSkipped, skipped);
    const turnsLeft = Math.max(0, this.trustedAtPulse - this.pulses) / stepsPerTurn;
    this.trustedAtPulse = this.pulses + stepsPerTurn * Math.min(turnsLeft + DISTRUST_TURNS.each, DISTRUST_TURNS.most);
    return skipped;
  }
}

const isOnTheBeat = (steps: number): boolean => Math.abs(steps - Math.round(steps)) < ON_THE_BEAT_STEPS;

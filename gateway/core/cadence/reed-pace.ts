import type { ReedSteps } from './reed-steps.js';
import { hasFewMagnets, stepMsAt, type Geometry } from './sensor.js';

/** A stray pulse shortens two steps at most, so the longest of three is real. */
export const PROOF_STEPS = 3;
/** A pace that is not yet proved shows as no more than this. */
const EASY_RPM = 75;
/** The pace is steady while two steps together are within this share of it. */
const STEADY = 0.05;
/** A steady pace is the mean of whole turns that hold at least this many steps. */
const STEADY_STEPS = 4;
/** With more pulses a turn than this, half a turn is smooth enough. */
const MOST_PULSES_SMOOTHED = 8;
/** Two steps that together last longer than this many are not one step split by a stray pulse. */
const SPLIT_STEP = 1.25;
/** A machine surges, as a rower does, when this share of its steps is unsteady, over about `UNREST_STEPS`. */
const SURGING = 0.6;
const UNREST_STEPS = 16;
/** How much of its best pace a surging machine is credited with, one step later. */
const BEST_KEPT = 0.99;

/** Chooses the pace to show from a reed switch's steps. It falls at once, and rises only on proof. */
export class ReedPace {
  /** The duration of a mean step at that pace. */
  stepMs = 0;
  private steadySteps = 0;
  private unrest = 0;
  private bestMs = Infinity;

  constructor(
    private readonly geometry: Geometry,
    private readonly steps: ReedSteps,
  ) {}

  get steady(): boolean {
    return this.steadySteps > 0;
  }

  /** The fewest steps that give a true pace. */
  get windowSteps(): number {
    const { stepsPerTurn } = this.geometry;
    if (!this.steps.spacingKnown) return stepsPerTurn;
    // Half a turn is the period of the legs' push. A few magnets have the push in their spacing.
    if (!hasFewMagnets(this.geometry)) return stepsPerTurn / 2;
    return Number.isInteger(stepsPerTurn) ? 1 : stepsPerTurn;
  }

  /** Takes the latest step. */
  update(): void {
    const { steps, windowSteps } = this;
    const { stepsPerTurn } = this.geometry;
    // A stray pulse in the first turn cannot be taken out, so it must have left the window.
    if (steps.steps < Math.max(PROOF_STEPS, windowSteps + 2, 2 * steps.magnets - 1)) return this.begin();
    const pairSteps = Math.max(2, windowSteps);
    const steady = Math.abs(steps.evenMs(0, pairSteps) / this.stepMs - 1) < STEADY;
    this.steadySteps = steady && stepsPerTurn <= MOST_PULSES_SMOOTHED ? this.steadySteps + 1 : 0;
    this.unrest += (Number(!steady) - this.unrest) / UNREST_STEPS;

    const notSplit = windowSteps === 1 && steps.evenMs(0) + steps.evenMs(1) > SPLIT_STEP * this.stepMs;
    const provedMs = steps.longestMs(notSplit ? 2 : PROOF_STEPS, windowSteps);
    this.bestMs = Math.min(provedMs, this.bestMs / BEST_KEPT);
    const surging = this.unrest > SURGING;
    if (this.steady && !surging) {
      const mostSteps = stepsPerTurn * Math.ceil(STEADY_STEPS / stepsPerTurn);
      this.stepMs = steps.evenMs(0, Math.min(pairSteps + this.steadySteps - 1, mostSteps));
    } else {
      const shortestMs = Math.min(this.stepMs, surging ? this.bestMs : provedMs);
      this.stepMs = Math.max(steps.evenMs(0, windowSteps), shortestMs);
    }
  }

  /** Among the first steps, a short one may be a stray pulse or the narrow side of uneven magnets. */
  private begin(): void {
    const { steps } = this;
    // The widest step of a turn must be among them, whole.
    const proofSteps = PROOF_STEPS + steps.magnets - 1;
    const provedMs = steps.steps < proofSteps ? Infinity : steps.longestMs(proofSteps);
    this.stepMs = Math.max(steps.evenMs(0, this.windowSteps), Math.min(provedMs, stepMsAt(this.geometry, EASY_RPM)));
    this.steadySteps = 0;
  }
}

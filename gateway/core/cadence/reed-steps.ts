import { Pace } from './pace.js';
import type { Geometry } from './sensor.js';

/** With more magnets than this, half a turn holds enough of them to even out their spacing. */
const MOST_MAGNETS_LEARNT = 8;
/** Two turns are alike when each step is within this share of the same step in the other. */
const ALIKE = 0.08;
/** The weight of the latest turn in the spacing. */
const FRESHNESS = 0.25;
/** A spacing that is out by this share of a step has slipped by a magnet, and is learnt afresh. */
const SLIPPED = 0.1;
/** Legs cannot fit two steps into this many times the step on either side of them. */
const SPLIT_STEP = 1.4;
/** Stray pulses are further apart than this. */
const STRAY_APART_STEPS = 3;
/** Legs cannot take this much more than a step for one step alone. */
const SKIP_EXCESS = 0.6;
/** Two steps are within this share of their usual sum when the pulse between them has only moved. */
const SHIFTED = 0.15;
/** Among four magnets or more, a step that hides a pulse lasts at least this share of its two neighbours together. */
const OF_NEIGHBOURS = 0.88;

/** The steps between a reed switch's pulses, with the magnets' spacing evened out and faulty pulses mended. */
export class ReedSteps extends Pace {
  /** Whether the steps of a turn are known to be comparable with each other. */
  spacingKnown = false;
  /** How many magnets have a spacing to learn. A geared flywheel has none, since its pulses drift round the crank. */
  readonly magnets: number;
  /** Each step of a turn, as a multiple of the mean step. */
  private readonly widths: Float64Array;
  private alikeSteps = 0;
  private strayAtStep = 0;

  constructor(geometry: Geometry) {
    super(geometry);
    const { stepsPerTurn } = geometry;
    this.magnets = Number.isInteger(stepsPerTurn) && stepsPerTurn <= MOST_MAGNETS_LEARNT ? stepsPerTurn : 1;
    this.widths = new Float64Array(this.magnets);
  }

  /** The crank may have been turned back during a rest, so no one knows which magnet comes next. */
  override restart(ms: number): void {
    super.restart(ms);
    this.widths.fill(1);
    this.spacingKnown = this.magnets === 1;
    this.alikeSteps = this.strayAtStep = 0;
  }

  /** The width of a step. That of the one under way is `width(-1)`. */
  width(stepsAgo: number): number {
    return this.widths[(this.steps - stepsAgo) % this.magnets] ?? 1;
  }

  get widest(): number {
    let widest = 1;
    for (const width of this.widths) widest = Math.max(widest, width);
    return widest;
  }

  /** The mean step at the pace of `over` steps, which need not be whole, as far as there are that many. */
  evenMs(stepsAgo: number, over = 1): number {
    const steps = Math.min(over, this.steps - stepsAgo);
    if (steps <= 0) return 0;
    const whole = Math.floor(steps);
    const part = steps - whole;
    let width = this.magnets === 1 ? whole : 0;
    if (this.magnets > 1) for (let step = 0; step < whole; step++) width += this.width(stepsAgo + step);
    const partMs = part && part * this.spanMs(stepsAgo + whole);
    return (this.spanMs(stepsAgo, whole) + partMs) / (width + part * this.width(stepsAgo + whole));
  }

  /** The longest of the latest `count` means, each over `over` steps. */
  longestMs(count: number, over = 1): number {
    let longestMs = 0;
    for (let stepsAgo = 0; stepsAgo < count; stepsAgo++) longestMs = Math.max(longestMs, this.evenMs(stepsAgo, over));
    return longestMs;
  }

  /** Whether a step is long enough, at a pace of `stepMs`, for a pulse to have been skipped in it. */
  mayHidePulse(stepsAgo: number, stepMs: number): boolean {
    // Until they are learnt, two magnets far from opposite look just like one that keeps skipping.
    if (this.magnets === 2 && !this.spacingKnown) return false;
    return this.spanMs(stepsAgo) > stepMs * (this.width(stepsAgo) + SKIP_EXCESS * this.width(stepsAgo - 1));
  }

  /** Takes out the pulse before the last two, if it only split a step in two. */
  dropStray(): boolean {
    // What comes back every turn is no stray: it is the magnets that are left beside a lost one.
    const recurs = this.strayAtStep > 0 && this.steps - this.strayAtStep <= STRAY_APART_STEPS;
    const firstTurn = this.steps <= this.magnets;
    if (this.steps < 4 || recurs || firstTurn) return false;
    const splitMs = this.spanMs(1, 2) / this.width(2);
    const aroundMs = Math.min(this.evenMs(3), this.spanMs(0) / this.width(1));
    if (splitMs >= SPLIT_STEP * aroundMs) return false;
    const formerMs = this.timeMs(1);
    const latestMs = this.timeMs(0);
    this.takeBack(3);
    this.add(formerMs, 1);
    this.add(latestMs, 1);
    this.strayAtStep = this.steps;
    return true;
  }

  /** The length in steps of the step before the last, if it is a gap with the same pace on both sides; otherwise 1. */
  get gapSteps(): number {
    if (this.steps < 3) return 1;
    // A stray pulse that hid the real one leaves a short step and a long one, which together are just two.
    const onlyShifted = this.steps > 3 && Math.abs(this.evenMs(1, 2) / this.evenMs(3) - 1) < SHIFTED;
    const mayBeUneven = this.magnets >= 4 && !this.spacingKnown;
    const onlyWide = mayBeUneven && this.spanMs(1) < OF_NEIGHBOURS * (this.spanMs(0) + this.spanMs(2));
    if (onlyShifted || onlyWide) return 1;
    const aroundMs = Math.max(this.evenMs(2), this.spanMs(0) / this.width(-1));
    return this.mayHidePulse(1, aroundMs) ? Math.max(1, this.spanMs(1) / aroundMs) : 1;
  }

  /** Puts pulses that were skipped into the step before the last. */
  fillGap(skipped: number): void {
    const endMs = this.timeMs(1);
    const latestMs = this.timeMs(0);
    this.takeBack(2);
    for (let left = skipped + 1; left > 0; left--) {
      let width = 0;
      for (let ahead = 1; ahead <= left; ahead++) width += this.width(-ahead);
      this.add(this.timeMs(0) + ((endMs - this.timeMs(0)) * this.width(-1)) / width, 1);
    }
    this.add(latestMs, 1);
  }

  /** Takes the spacing from the last turn, if the one before was like it. A change of pace does not repeat itself. */
  learnSpacing(): void {
    const { magnets } = this;
    if (magnets === 1 || this.steps <= magnets) return;
    const alike = Math.abs(this.spanMs(0) / this.spanMs(magnets) - 1) < ALIKE;
    this.alikeSteps = alike ? this.alikeSteps + 1 : 0;
    if (this.alikeSteps < magnets) return;
    const meanMs = this.spanMs(0, magnets) / magnets;
    const afresh = !this.spacingKnown || Math.abs(this.spanMs(0) / meanMs - this.width(0)) > SLIPPED;
    const weight = afresh ? 1 : FRESHNESS / magnets;
    for (let stepsAgo = 0; stepsAgo < magnets; stepsAgo++) {
      const width = this.width(stepsAgo);
      this.widths[(this.steps - stepsAgo) % magnets] = width + weight * (this.spanMs(stepsAgo) / meanMs - width);
    }
    this.spacingKnown = true;
  }
}

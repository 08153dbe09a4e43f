import type { Geometry } from './sensor.js';

/** The trend is the change in the mean over this much of a turn. */
const TREND_TURNS = 1 / 9;
/** Uneven poles move the mean by less than this share. */
const TREND_NOISE = 0.03;
/** The mean is carried on by one trend and no more than this, or it would overshoot when the change of pace ends. */
const MOST_LEAD = 0.25;
/** Steps kept beyond a turn, for a sensor that has few in one. */
const SPARE_STEPS = 12;

/** The times of the latest steps of one unbroken movement. */
export class Pace {
  private readonly timesMs: Float64Array;
  /** Half a turn is the period of the legs' push, and whole pulses cancel a lopsided duty cycle. */
  private readonly windowSteps: number;
  private readonly trendSteps: number;
  private count = 0;

  constructor({ stepsPerTurn, stepsPerPulse }: Geometry) {
    const wholePulses = (turns: number): number => stepsPerPulse * Math.ceil((stepsPerTurn * turns) / stepsPerPulse);
    this.windowSteps = wholePulses(1 / 2);
    this.trendSteps = wholePulses(TREND_TURNS);
    this.timesMs = new Float64Array(Math.ceil(stepsPerTurn) + SPARE_STEPS);
  }

  /** Steps timed since the movement began. */
  get steps(): number {
    return Math.max(0, this.count - 1);
  }

  restart(ms: number): void {
    this.timesMs[0] = ms;
    this.count = 1;
  }

  /** Adds steps that end at `ms`, evenly spaced. */
  add(ms: number, steps: number): void {
    const stepMs = (ms - this.timeMs(0)) / steps;
    for (let left = steps - 1; left >= 0; left--) this.timesMs[this.count++ % this.timesMs.length] = ms - left * stepMs;
  }

  takeBack(steps: number): void {
    this.count -= steps;
  }

  /** The mean of the latest steps, by default over half a turn. Undefined until a step has been timed. */
  stepMs(over = this.windowSteps): number | undefined {
    const steps = Math.min(over, this.steps);
    return steps === 0 ? undefined : this.spanMs(0, steps) / steps;
  }

  /** What `stepMs` would give if an edge came at `ms`. */
  stepMsUntil(ms: number): number {
    const steps = Math.min(this.windowSteps, this.count);
    return (ms - this.timeMs(steps - 1)) / steps;
  }

  /**
   * The mean is a quarter of a turn old. This factor carries it on along its trend, and is 1 at a steady pace.
   * The trend must have been there a pulse ago too, so edges that were read late do not make one.
   */
  lead(): number {
    if (this.steps <= this.windowSteps + this.trendSteps + 1) return 1;
    const latest = this.trend(0);
    const former = this.trend(2);
    const clear = Math.min(Math.abs(latest), Math.abs(former)) - TREND_NOISE;
    if (clear <= 0 || latest * former < 0) return 1;
    return 1 + Math.sign(latest) * Math.min(clear, MOST_LEAD);
  }

  /** The duration of `steps` steps, of which the last ended `stepsAgo`. */
  spanMs(stepsAgo: number, steps = 1): number {
    return this.timeMs(stepsAgo) - this.timeMs(stepsAgo + steps);
  }

  timeMs(stepsAgo: number): number {
    return this.timesMs[(this.count - 1 - stepsAgo) % this.timesMs.length] ?? 0;
  }

  private trend(stepsAgo: number): number {
    return this.spanMs(stepsAgo, this.windowSteps) / this.spanMs(stepsAgo + this.trendSteps, this.windowSteps) - 1 || 0;
  }
}

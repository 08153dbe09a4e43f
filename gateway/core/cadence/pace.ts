import type { Geometry } from './sensor.js';

/** The times of the latest steps of one unbroken movement. */
export class Pace {
  private readonly timesMs: Float64Array;
  /** Half a turn is the period of the legs' push, and whole pulses cancel a lopsided duty cycle. */
  private readonly windowSteps: number;
  private count = 0;

  constructor({ stepsPerTurn, stepsPerPulse }: Geometry) {
    this.windowSteps = stepsPerPulse * Math.ceil(stepsPerTurn / stepsPerPulse / 2);
    this.timesMs = new Float64Array(Math.max(this.windowSteps, 2) + 1);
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

  /** The mean of the latest steps, by default over half a turn. Undefined until a step has been timed. */
  stepMs(over = this.windowSteps): number | undefined {
    const steps = Math.min(over, this.steps);
    return steps === 0 ? undefined : (this.timeMs(0) - this.timeMs(steps)) / steps;
  }

  /** What `stepMs` would give if an edge came at `ms`. */
  stepMsUntil(ms: number): number {
    const steps = Math.min(this.windowSteps, this.count);
    return (ms - this.timeMs(steps - 1)) / steps;
  }

  timeMs(stepsAgo: number): number {
    return this.timesMs[(this.count - 1 - stepsAgo) % this.timesMs.length] ?? 0;
  }
}

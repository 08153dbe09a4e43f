import type { Configuration } from '../../protocol/configuration.js';
import type { Motion, MotionEstimator } from '../source.js';
import { Selector, type Held, type SelectorSettings } from './selector.js';

/** Motion in, held actions out. Pure, so live input, replay and the simulator behave alike. */
export class Pedals {
  /** As of the last update, like `held`. */
  motion: Motion;
  private readonly selector = new Selector();

  constructor(
    private readonly estimator: MotionEstimator,
    private settings: SelectorSettings,
  ) {
    this.motion = estimator.motion;
  }

  get held(): Held {
    return this.selector.held;
  }

  /** The configuration that `held` comes from. */
  get configuration(): Configuration {
    return this.selector.configuration ?? this.settings.configuration;
  }

  /** When `advance` is next needed; undefined once all is at rest. */
  get deadlineMs(): number | undefined {
    const soonest = Math.min(this.estimator.deadlineMs ?? Infinity, this.selector.deadlineMs ?? Infinity);
    return soonest === Infinity ? undefined : soonest;
  }

  /** To be called after each signal that the estimator takes. */
  update(nowMs: number): void {
    this.motion = this.estimator.motion;
    this.selector.update(nowMs, this.motion, this.settings);
  }

  advance(nowMs: number): void {
    this.estimator.advance(nowMs);
    this.update(nowMs);
  }

  configure(nowMs: number, settings: SelectorSettings): void {
    this.settings = settings;
    this.update(nowMs);
  }
}

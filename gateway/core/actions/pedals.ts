import { hasTaps, type Configuration } from '../../protocol/configuration.js';
import type { Motion, MotionEstimator } from '../source.js';
import { Selector, type Choice, type Held, type SelectorSettings } from './selector.js';
import { Tapper } from './tapper.js';
import { isWithin, OPEN_GATE, type TapGate } from './toggles.js';

/** Motion in, held actions out. Pure, so live input, replay and the simulator behave alike. */
export class Pedals {
  /** As of the last update, like `held`. */
  motion: Motion;
  private readonly selector = new Selector();
  /** Only while the configuration has taps, or a former one's are not over. */
  private tapper: Tapper | undefined;
  private needsTapper = false;

  constructor(
    private readonly estimator: MotionEstimator,
    private settings: SelectorSettings,
    private readonly gate: TapGate = OPEN_GATE,
  ) {
    this.motion = estimator.motion;
    this.prepareTapper();
  }

  get held(): Held {
    return (this.tapper ?? this.selector).held;
  }

  /** The configuration that `held` comes from. */
  get configuration(): Configuration {
    return this.tapper?.down?.configuration ?? this.selector.configuration ?? this.settings.configuration;
  }

  /** The responses that have been entered, and that the rider has not fallen out of. */
  get entered(): Choice[] {
    return this.tapper?.toggles.entered.filter((entry) => isWithin(entry, this.selector.choice)) ?? [];
  }

  /** Whether a tap is down, or a toggle's is due. */
  get tapping(): boolean {
    return (this.tapper?.down ?? this.tapper?.due) !== undefined;
  }

  /** When `advance` is next needed; undefined once all is at rest. */
  get deadlineMs(): number | undefined {
    const soonest = Math.min(
      this.estimator.deadlineMs ?? Infinity,
      this.selector.deadlineMs ?? Infinity,
      this.tapper?.deadlineMs ?? Infinity,
    );
    return soonest === Infinity ? undefined : soonest;
  }

  /** To be called after each signal that the estimator takes, and when the gate opens or shuts. */
  update(nowMs: number): void {
    this.motion = this.estimator.motion;
    this.selector.update(nowMs, this.motion, this.settings);
    if (!this.tapper) return;
    this.tapper.update(nowMs, this.motion, this.settings);
    const isFollowed = this.selector.configuration === this.settings.configuration;
    if (!this.needsTapper && isFollowed && this.tapper.idle) this.tapper = undefined;
  }

  advance(nowMs: number): void {
    this.estimator.advance(nowMs);
    this.update(nowMs);
  }

  configure(nowMs: number, settings: SelectorSettings): void {
    this.settings = settings;
    this.prepareTapper();
    this.update(nowMs);
  }

  private prepareTapper(): void {
    this.needsTapper = hasTaps(this.settings.configuration);
    if (this.needsTapper) this.tapper ??= new Tapper(this.selector, this.gate);
  }
}

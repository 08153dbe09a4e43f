import { isDeepStrictEqual } from 'node:util';
import type { Configuration } from '../../protocol/configuration.js';
import { CadenceEngine } from '../cadence/engine.js';
import type { EngineSettings, Motion, Sample } from '../cadence/types.js';
import { Selector, type SelectorSettings, type Held } from './selector.js';

/** Pin levels in, held actions out. Pure, so live input, replay and the simulator behave alike. */
export class Pedals {
  engine: CadenceEngine;
  private readonly selector = new Selector();
  private lastSample: Sample | undefined;

  constructor(
    public sensor: EngineSettings,
    private choice: SelectorSettings,
  ) {
    this.engine = new CadenceEngine(sensor);
  }

  get motion(): Motion {
    return this.engine.motion;
  }

  get held(): Held {
    return this.selector.held;
  }

  /** The configuration that `held` comes from. */
  get configuration(): Configuration {
    return this.selector.configuration ?? this.choice.configuration;
  }

  /** When `advance` is next needed; undefined once all is at rest. */
  get deadlineMs(): number | undefined {
    const soonest = Math.min(this.engine.deadlineMs ?? Infinity, this.selector.deadlineMs ?? Infinity);
    return soonest === Infinity ? undefined : soonest;
  }

  sample(sample: Sample): void {
    this.lastSample = sample;
    this.engine.sample(sample);
    this.choose(sample.ms);
  }

  advance(nowMs: number): void {
    this.engine.advance(nowMs);
    this.choose(nowMs);
  }

  setChoice(nowMs: number, choice: SelectorSettings): void {
    this.choice = choice;
    this.choose(nowMs);
  }

  /** Starts measuring afresh, counters included: what was learnt under other settings no longer holds. */
  setSensor(nowMs: number, change: Partial<EngineSettings>): void {
    const sensor = { ...this.sensor, ...change };
    if (isDeepStrictEqual(sensor, this.sensor)) return;
    this.sensor = sensor;
    this.engine = new CadenceEngine(sensor);
    if (this.lastSample) this.sample({ ...this.lastSample, ms: nowMs });
  }

  private choose(nowMs: number): void {
    this.selector.update(nowMs, this.engine.motion, this.choice);
  }
}

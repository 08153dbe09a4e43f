import { isDeepStrictEqual } from 'node:util';
import { CadenceEngine } from '../core/cadence/engine.js';
import type { EngineSettings, Sample, SensorKind } from '../core/cadence/sensor.js';
import type { Motion, Source, SourceListener } from '../core/source.js';
import type { SensorSettings, SensorStatus } from '../protocol/commands/sensor.js';
import { TraceRecorder } from './trace/trace.js';

/** `problem` gives the cause and the fix, while the state is `failed`. */
export type PinStatus = Pick<SensorStatus, 'state' | 'problem'>;

export interface SensorListener {
  /** First the starting levels, then one call an interrupt. */
  onSample(sample: Sample): void;
  onStatus(): void;
}

/** Where pin levels come from: GPIO, or the simulator's rider. */
export interface Sensor {
  readonly kind: SensorKind;
  /** Settles after the first attempt and never rejects; trouble shows in `status`. */
  start(listener: SensorListener): Promise<void>;
  status(): PinStatus;
  stop(): void;
}

/** The source for a sensor that has pins: it runs their levels through the cadence engine, and keeps a trace of them. */
export class PulseSource implements Source {
  private engine: CadenceEngine;
  private readonly recorder: TraceRecorder;
  private listener: SourceListener | undefined;
  private lastSample: Sample | undefined;

  constructor(
    private readonly sensor: Sensor,
    settings: SensorSettings,
  ) {
    this.engine = new CadenceEngine({ ...settings, kind: sensor.kind });
    this.recorder = new TraceRecorder(sensor.kind);
  }

  get settings(): EngineSettings {
    return this.engine.settings;
  }

  get motion(): Motion {
    return this.engine.motion;
  }

  get deadlineMs(): number | undefined {
    return this.engine.deadlineMs;
  }

  get releaseDueMs(): number | undefined {
    return this.engine.releaseDueMs;
  }

  advance(nowMs: number): void {
    this.engine.advance(nowMs);
  }

  start(listener: SourceListener): Promise<void> {
    this.listener = listener;
    return this.sensor.start({
      onSample: (sample) => {
        this.take(sample);
        this.recorder.record(sample);
      },
      onStatus: () => listener.onStatus(),
    });
  }

  status(): SensorStatus {
    return { ...this.sensor.status(), kind: this.sensor.kind, counters: this.engine.counters };
  }

  stop(): void {
    this.sensor.stop();
  }

  wouldChange(change: SensorSettings): boolean {
    return !isDeepStrictEqual({ ...this.settings, ...change }, this.settings);
  }

  /** Starts measuring afresh, counters included: what was learnt under other settings no longer holds. */
  configure(change: SensorSettings): void {
    if (!this.wouldChange(change)) return;
    this.engine = new CadenceEngine({ ...this.settings, ...change });
    if (this.lastSample) this.take({ ...this.lastSample, ms: performance.now() });
  }

  ring(): number[] {
    return this.engine.ring();
  }

  traceCsv(): string {
    return this.recorder.toCsv();
  }

  private take(sample: Sample): void {
    this.lastSample = sample;
    this.engine.sample(sample);
    this.listener?.onSignal(sample.ms);
  }
}

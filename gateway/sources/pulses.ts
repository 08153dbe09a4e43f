import { CadenceEngine } from '../core/cadence/engine.js';
import type { Sample, SensorFault, SensorKind } from '../core/cadence/sensor.js';
import type { Motion, Source, SourceListener } from '../core/source.js';
import type { Readings, SensorStatus, WiredSettings } from '../protocol/commands/sensor.js';
import { SampleBuffer, TraceRecorder } from './trace/trace.js';

/** `problem` gives the cause and the fix, while the state is `failed`. */
export type PinStatus = Pick<SensorStatus, 'state' | 'problem' | 'droppedEdges'>;

export interface SensorListener {
  /** First the starting levels, then one call an interrupt. */
  onSample(sample: Sample): void;
  /** Samples that have waited, each with its true time: all that there were up to `nowMs`. */
  onBacklog?(samples: readonly Sample[], nowMs: number): void;
  onStatus(): void;
}

/** Where pin levels come from: GPIO, or the simulator's rider. */
export interface Sensor {
  readonly kind: SensorKind;
  /** Settles after the first attempt and never rejects; trouble shows in `status`. */
  start(listener: SensorListener): Promise<void>;
  status(): PinStatus;
  /** Hands over its backlog at once, if it keeps one. */
  flush?(): void;
  stop(): void;
}

/** Nearly two minutes at 60 rpm on the standard ring. */
const SAMPLES_KEPT = 4096;

const FAULT_WORDS: Readonly<Record<SensorFault, string>> = {
  hum: 'it carries mains hum, so no key is pressed; check its pull-up, the ground wire and the plug',
};

/** The source for a sensor that has pins: it runs their levels through the cadence engine, and keeps a trace of them. */
export class PulseSource implements Source {
  private engine: CadenceEngine;
  private samples = new SampleBuffer(SAMPLES_KEPT);
  private sampleCount = 0;
  private listener: SourceListener | undefined;
  private lastSample: Sample | undefined;
  private toldFault: SensorFault | undefined;

  constructor(
    private sensor: Sensor,
    private current: WiredSettings,
  ) {
    this.engine = this.freshEngine();
  }

  get settings(): WiredSettings {
    return this.current;
  }

  get motion(): Motion {
    return this.engine.motion;
  }

  get deadlineMs(): number | undefined {
    return this.engine.deadlineMs;
  }

  get isUrgent(): boolean {
    return this.engine.isUrgent;
  }

  get releaseDueMs(): number | undefined {
    return this.engine.releaseDueMs;
  }

  advance(nowMs: number): void {
    // A deadline must not pass ahead of an edge that came before it.
    this.sensor.flush?.();
    this.engine.advance(nowMs);
    this.tellFault();
  }

  start(listener: SourceListener): Promise<void> {
    this.listener = listener;
    return this.sensor.start({
      onSample: (sample) => {
        this.take(sample);
        this.record(sample);
      },
      // Only the outcome is signalled, so a movement that began and ended during a stall presses no key.
      onBacklog: (samples, nowMs) => {
        for (const sample of samples) {
          this.engine.advance(sample.ms);
          this.engine.sample(sample);
          this.record(sample);
        }
        this.engine.advance(nowMs);
        listener.onSignal(nowMs);
        this.tellFault();
      },
      onStatus: () => listener.onStatus(),
    });
  }

  status(): SensorStatus {
    const { fault, counters } = this.engine;
    const status = { ...this.sensor.status(), kind: this.sensor.kind, counters };
    if (!fault || status.state !== 'ok') return status;
    return { ...status, state: 'failed', problem: `speed pin ${this.current.speedPin}: ${FAULT_WORDS[fault]}` };
  }

  stop(): void {
    this.sensor.stop();
  }

  wouldRemeasure({ pulsesPerTurn, invertDirection }: WiredSettings): boolean {
    return pulsesPerTurn !== this.current.pulsesPerTurn || invertDirection !== this.current.invertDirection;
  }

  /** Starts measuring afresh, counters included: what was learnt under other settings no longer holds. */
  configure(settings: WiredSettings): void {
    const remeasures = this.wouldRemeasure(settings);
    this.current = settings;
    if (!remeasures) return;
    this.engine = this.freshEngine({ midRide: this.motion.direction !== 0 });
    if (this.lastSample) this.take({ ...this.lastSample, ms: performance.now() });
  }

  /** Comes to rest with another sensor, for its next start. It must be stopped. */
  refit(sensor: Sensor, settings: WiredSettings): void {
    this.sensor = sensor;
    this.current = settings;
    this.engine = this.freshEngine();
    this.samples = new SampleBuffer(SAMPLES_KEPT);
    this.lastSample = undefined;
  }

  ring(): number[] {
    return this.engine.ring();
  }

  traceCsv(): string {
    const recorder = new TraceRecorder(this.sensor.kind, SAMPLES_KEPT);
    for (const sample of this.samples) recorder.record(sample);
    return recorder.toCsv();
  }

  /** Those that are still kept of the samples after the first `after`. */
  readings(after = this.sampleCount): Readings {
    const total = this.sampleCount;
    return { total, readings: after < total ? [...this.samples].slice(after - total) : [] };
  }

  private freshEngine({ midRide = false } = {}): CadenceEngine {
    const { pulsesPerTurn, invertDirection } = this.current;
    return new CadenceEngine({ kind: this.sensor.kind, pulsesPerTurn, invertDirection }, { midRide });
  }

  private tellFault(): void {
    if (this.engine.fault === this.toldFault) return;
    this.toldFault = this.engine.fault;
    this.listener?.onStatus();
  }

  private record(sample: Sample): void {
    this.lastSample = sample;
    this.samples.add(sample);
    this.sampleCount++;
  }

  private take(sample: Sample): void {
    this.engine.sample(sample);
    this.listener?.onSignal(sample.ms);
    this.tellFault();
  }
}

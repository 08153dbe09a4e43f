import type { Sample, SensorKind } from '../../core/cadence/sensor.js';

export const TRACE_COLUMNS = ['time', 'speed', 'direction'] as const;
export const TRACE_HEADER = TRACE_COLUMNS.join(',');

export interface Trace {
  kind: SensorKind;
  /** In time order. The first is the starting state. */
  samples: Iterable<Sample>;
}

/** The newest `capacity` samples, at nine bytes each. */
export class SampleBuffer {
  private readonly timesMs: Float64Array;
  private readonly levels: Uint8Array;
  private added = 0;

  constructor(private readonly capacity: number) {
    this.timesMs = new Float64Array(capacity);
    this.levels = new Uint8Array(capacity);
  }

  add({ ms, speed, direction }: Sample): void {
    const index = this.added++ % this.capacity;
    this.timesMs[index] = ms;
    this.levels[index] = speed | (direction << 1);
  }

  *[Symbol.iterator](): Generator<Sample> {
    for (let count = Math.max(0, this.added - this.capacity); count < this.added; count++) {
      const index = count % this.capacity;
      const levels = this.levels[index] ?? 0;
      yield { ms: this.timesMs[index] ?? 0, speed: levels & 1 ? 1 : 0, direction: levels & 2 ? 1 : 0 };
    }
  }
}

/** Nearly two minutes at 60 rpm on the standard ring. */
const SAMPLES_KEPT = 4096;

/** Keeps the most recent readings of the pins, so that a bad ride can be replayed. */
export class TraceRecorder {
  private readonly samples: SampleBuffer;

  constructor(
    private readonly kind: SensorKind = 'tle4966',
    capacity = SAMPLES_KEPT,
  ) {
    this.samples = new SampleBuffer(capacity);
  }

  record(sample: Sample): void {
    this.samples.add(sample);
  }

  /** Times count from the oldest sample kept. Empty direction cells mark a sensor that has no direction pin. */
  toCsv(): string {
    let csv = `${TRACE_HEADER}\n`;
    let startMs: number | undefined;
    for (const { ms, speed, direction } of this.samples) {
      startMs ??= ms;
      csv += `${((ms - startMs) / 1000).toFixed(6)},${speed},${this.kind === 'reed' ? '' : direction}\n`;
    }
    return csv;
  }
}

import type { Sample, SensorKind } from '../../core/cadence/types.js';
import { SampleBuffer, TRACE_HEADER } from './trace.js';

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

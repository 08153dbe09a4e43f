import type { Sample, SensorKind } from '../core/cadence/types.js';

export interface SensorStatus {
  state: 'ok' | 'starting' | 'failed';
  /** The cause and the fix, while the state is `failed`. */
  problem?: string;
}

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
  status(): SensorStatus;
  stop(): void;
}

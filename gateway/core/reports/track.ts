/** What one kind of report says of the legs. A bike may send several kinds. */
export interface Track {
  /** When its movement ends unless a report renews it; undefined at rest. */
  releaseMs: number | undefined;
  /** 0 while it is not known. */
  readonly cadenceRpm: number;
  /** When a report last showed movement. */
  readonly movedMs: number;
  /** Whether a report since then has shown none. */
  readonly saysStill: boolean;
}

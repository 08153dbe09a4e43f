/** The two pins' levels from `ms` on, by a monotonic clock. A reed switch has no direction pin, and gives 1. */
export interface Sample {
  ms: number;
  speed: 0 | 1;
  direction: 0 | 1;
}

export type SensorKind = 'tle4966' | 'reed';

export interface EngineSettings {
  kind: SensorKind;
  pulsesPerTurn: number;
  invertDirection: boolean;
}

export interface EngineCounters {
  /** Edges that counted as movement. */
  edges: number;
  /** Of those, the ones made with the direction pin high, whether or not the setting inverts it. */
  edgesDirectionHigh: number;
  /** Glitches and contact bounce. */
  rejected: number;
  /** Edges that must have happened but were not seen. */
  missed: number;
  /** Turns of the crank in either direction, missed edges included. */
  turns: number;
}

/** The two pins' levels from `ms` on, by a monotonic clock. A reed switch has no direction pin, and gives 1. */
export interface Sample {
  ms: number;
  speed: 0 | 1;
  direction: 0 | 1;
  /** Set if it was read after a stall that began at this time. The pins may have changed at any moment since. */
  stalledFromMs?: number;
}

export type SensorKind = 'tle4966' | 'reed';

/** A fault of the wiring that the pins' levels give away. */
export type SensorFault = 'hum';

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
  /** Glitches, contact bounce, a reed switch's echoes and stray pulses, and hum. */
  rejected: number;
  /** Edges that must have happened but were not seen. */
  missed: number;
  /** Turns of the crank in either direction, missed edges included. */
  turns: number;
}

/** A step is the crank's travel from one counted edge to the next. */
export interface Geometry {
  kind: SensorKind;
  stepsPerTurn: number;
  /** The TLE4966 gives an edge at each pole, so it loses edges in pairs. A reed switch gives one a pulse. */
  stepsPerPulse: 1 | 2;
}

export function geometryOf({ kind, pulsesPerTurn }: EngineSettings): Geometry {
  const stepsPerPulse = kind === 'reed' ? 1 : 2;
  return { kind, stepsPerPulse, stepsPerTurn: stepsPerPulse * pulsesPerTurn };
}

/** So few pulses in a turn that waiting for one more is a delay that the rider feels. */
export const hasFewMagnets = ({ stepsPerTurn }: Geometry): boolean => stepsPerTurn < 5;

export const stepMsAt = ({ stepsPerTurn }: Geometry, rpm: number): number => 60_000 / stepsPerTurn / rpm;

export const rpmAt = ({ stepsPerTurn }: Geometry, stepMs: number): number => 60_000 / stepsPerTurn / stepMs;

import type { EngineSettings, SensorKind } from './types.js';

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

/** Gives a step's duration from a cadence in rpm, and a cadence from a step's duration in ms. */
export const reciprocal = ({ stepsPerTurn }: Geometry, value: number): number => 60_000 / stepsPerTurn / value;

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

export const stepMsAt = ({ stepsPerTurn }: Geometry, rpm: number): number => 60_000 / stepsPerTurn / rpm;

export const rpmAt = ({ stepsPerTurn }: Geometry, stepMs: number): number => 60_000 / stepsPerTurn / stepMs;

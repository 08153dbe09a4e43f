import type { Geometry } from './geometry.js';

/** How far a step may exceed those before it through uneven poles and the legs' push alone. */
const UNEVENNESS = 1.7;

/** Whether a silence is long enough for a pulse to have been lost in it. */
export const mayHideEdges = ({ stepsPerPulse }: Geometry, gapMs: number, stepMs: number): boolean =>
  gapMs > stepMs * Math.max(UNEVENNESS, 1 + stepsPerPulse / 2);

/**
 * How many edges were lost in a gap, judged by the step after it. A crank that really slowed stays slow; after lost
 * edges the old pace is back at once. The two are summed because an edge that was only read late shortens the next step.
 */
export function edgesMissed(geometry: Geometry, gapMs: number, nextMs: number, stepMs: number): number {
  const { stepsPerPulse, stepsPerTurn } = geometry;
  if (nextMs > stepMs * UNEVENNESS) return 0;
  const pulses = Math.round(((gapMs + nextMs) / stepMs - 2) / stepsPerPulse);
  return Math.min(Math.max(0, pulses * stepsPerPulse), stepsPerTurn);
}

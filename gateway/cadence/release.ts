import { reciprocal, type Geometry } from './geometry.js';
import type { Pace } from './pace.js';
import type { Ring } from './ring.js';

/** Slower than this is standing still. */
export const SLOWEST_RPM = 4;
/** A lone pulse of a sensor with one or two magnets holds a key no longer than this. */
const LONGEST_FIRST_WAIT_MS = 2000;
/** How far the crank may fall behind its mean pace, as it does at the legs' dead points. */
const LAG_TURNS = 1 / 20;
const STEP_MARGIN = 1.2;
/** A crank that is slowing may take this much longer over each step than over the last. */
const SLOWING = 1.5;
/** A busy processor reads an edge late. */
const LATE_READ_MS = 20;
const SHORTEST_WAIT_MS = 100;

/** How many edges in a row the sensor can be expected to lose. */
function edgesAtRisk({ stepsPerPulse }: Geometry, ring: Ring): number {
  if (ring.recentlyMissed > 0) return ring.recentlyMissed + 1;
  // A reed switch skips a pulse now and then even when it is sound.
  return stepsPerPulse === 1 || !ring.isKnown ? stepsPerPulse : 0;
}

/** How long after an edge the silence means that the crank has stopped. `lastMs` is the time that edge took to come. */
export function releaseWaitMs(geometry: Geometry, pace: Pace, ring: Ring, lastMs: number): number {
  const steps = 1 + edgesAtRisk(geometry, ring);
  const stepMs = pace.stepMs();
  const slowestMs = reciprocal(geometry, SLOWEST_RPM);
  // From rest, distance grows with the square of time.
  if (stepMs === undefined) return Math.min(slowestMs * Math.sqrt(steps), LONGEST_FIRST_WAIT_MS);
  const steadyMs = stepMs * (steps * STEP_MARGIN + LAG_TURNS * geometry.stepsPerTurn) + LATE_READ_MS;
  return Math.max(SHORTEST_WAIT_MS, Math.min(Math.max(steadyMs, lastMs * SLOWING), slowestMs * steps * STEP_MARGIN));
}

import type { Pace } from './pace.js';
import type { Ring } from './ring.js';
import { stepMsAt, type Geometry } from './sensor.js';

/** Slower than this is standing still. */
export const SLOWEST_RPM = 4;
/** How far the crank may fall behind its mean pace, as it does at the legs' dead points. */
const LAG_TURNS = 1 / 20;
/** Poles are uneven. */
const STEP_MARGIN = 1.2;
/** A crank that is slowing may take this much longer over a step than over the one before. */
const SLOWING = 1.5;
/** A busy processor reads an edge late. */
const LATE_READ_MS = 20;
const SHORTEST_WAIT_MS = 100;
/** With one or two magnets, waiting for a pulse that may have been skipped would otherwise take many seconds. */
const LONGEST_BENEFIT_OF_DOUBT_MS = 2500;
const MOST_AT_RISK = 5;

/** How many edges in a row the sensor can be expected to lose. */
function edgesAtRisk({ kind, stepsPerPulse }: Geometry, ring: Ring): number {
  if (ring.recentlyMissed > 0) return Math.min(ring.recentlyMissed + 1, MOST_AT_RISK);
  // A reed switch skips a pulse now and then even when it is sound.
  return kind === 'reed' || !ring.isKnown ? stepsPerPulse : 0;
}

/** How long after an edge the silence means that the crank has stopped. `lastMs` is the time that edge took to come. */
export function releaseWaitMs(geometry: Geometry, pace: Pace, ring: Ring, lastMs: number): number {
  const steps = 1 + edgesAtRisk(geometry, ring);
  const stepMs = pace.stepMs();
  const slowestMs = stepMsAt(geometry, SLOWEST_RPM);
  // From rest, time grows with the root of distance.
  if (stepMs === undefined) return clamp(slowestMs * Math.sqrt(steps), LONGEST_BENEFIT_OF_DOUBT_MS);
  // The mean over half a turn lags behind legs that are braking, which is what makes the release prompt.
  const steadyMs = stepMs * (steps * STEP_MARGIN + LAG_TURNS * geometry.stepsPerTurn) + LATE_READ_MS;
  const skippingMs = geometry.kind === 'reed' ? lastMs * 2 * STEP_MARGIN : 0;
  const doubtMs = Math.min(Math.max(steadyMs, skippingMs), LONGEST_BENEFIT_OF_DOUBT_MS);
  return clamp(Math.max(doubtMs, lastMs * SLOWING), slowestMs * steps * STEP_MARGIN);
}

const clamp = (waitMs: number, longestMs: number): number => Math.max(SHORTEST_WAIT_MS, Math.min(waitMs, longestMs));

import type { Pace } from './pace.js';
import { PROOF_STEPS } from './reed-pace.js';
import type { ReedSteps } from './reed-steps.js';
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
export const LONGEST_BENEFIT_OF_DOUBT_MS = 2500;
const MOST_AT_RISK = 5;
/** A key held this long after a stop is not yet felt to stick. The last edge at risk is allowed for only within it. */
export const UNFELT_WAIT_MS = 450;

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
  if (stepMs === undefined) {
    // A lone edge is more often a nudge than a start just short of a lost magnet, unless one is known to be lost.
    const mayLoseEdges = geometry.kind === 'reed' || ring.recentlyMissed > 0;
    // From rest, time grows with the root of distance.
    return clamp(slowestMs * Math.sqrt(mayLoseEdges ? steps : 1), LONGEST_BENEFIT_OF_DOUBT_MS);
  }
  // The mean over half a turn lags behind legs that are braking, which is what makes the release prompt.
  const waitMsFor = (count: number): number =>
    stepMs * (count * STEP_MARGIN + LAG_TURNS * geometry.stepsPerTurn) + LATE_READ_MS;
  const steadyMs = Math.min(waitMsFor(steps), Math.max(waitMsFor(MOST_AT_RISK), UNFELT_WAIT_MS));
  const skippingMs = geometry.kind === 'reed' ? lastMs * 2 * STEP_MARGIN : 0;
  const doubtMs = Math.min(Math.max(steadyMs, skippingMs), LONGEST_BENEFIT_OF_DOUBT_MS);
  return clamp(Math.max(doubtMs, lastMs * SLOWING), slowestMs * steps * STEP_MARGIN);
}

/** With few magnets, the wait in steps: at the pace shown, after one step alone, at the slowest pace of late, and of the widest gap. */
const WAIT_STEPS = { shown: 1.55, first: 2, slowest: 1.4, widest: 1.2 };
/** A flywheel is coasting when three steps in a row have each grown by this much. */
const COASTING = 1.1;

/** How much longer than the last step the next should be. */
function coasting(steps: ReedSteps): number {
  if (steps.steps < 4) return 1;
  for (let stepsAgo = 0; stepsAgo < 3; stepsAgo++) {
    if (steps.evenMs(stepsAgo) <= COASTING * steps.evenMs(stepsAgo + 1)) return 1;
  }
  return Math.min(steps.evenMs(0) / steps.evenMs(1), SLOWING);
}

/** The same for a reed switch with few magnets, where each step of waiting is felt. It waits for no skip unless told to. */
export function fewMagnetsWaitMs(steps: ReedSteps, stepMs: number, pulsesAtRisk: number): number {
  const slowestMs = steps.longestMs(Math.max(PROOF_STEPS, steps.magnets));
  const soundMs = Math.max(
    stepMs * (steps.steps === 1 ? WAIT_STEPS.first : WAIT_STEPS.shown) * coasting(steps),
    slowestMs * WAIT_STEPS.slowest,
    stepMs * steps.widest * WAIT_STEPS.widest,
  );
  return clamp(soundMs + pulsesAtRisk * stepMs, stepMs + LONGEST_BENEFIT_OF_DOUBT_MS);
}

const clamp = (waitMs: number, longestMs: number): number => Math.max(SHORTEST_WAIT_MS, Math.min(waitMs, longestMs));

import type { Geometry } from './sensor.js';

/** Feet take about this long to settle on the pedals after a stop. */
const SETTLING_MS = 1000;
/** Legs that turn round without resting re-cross the last boundary within this time of the release. */
const TURN_ROUND_MS = 600;
/** A foot that has been rocking is doubted until it has kept still this long. */
const ROCKING_MS = 5000;
/** A resting foot moves the crank by less than this. */
const SWAY_DEGREES = 10;

/**
 * Tells the start of a movement from a resting foot, which creeps over a pole boundary or rocks to and fro across it.
 * One edge is enough from a crank at rest or turning round; a doubtful one must be followed by more than sway can make.
 */
export class StartGate {
  private readonly swayEdges: number;
  private lastEdgeMs = -Infinity;
  private lastDirection = 0;
  /** Edges in a row in `lastDirection`, and how many of the latest were doubted. */
  private run = 0;
  private doubted = 0;

  constructor({ stepsPerTurn }: Geometry) {
    this.swayEdges = Math.ceil((stepsPerTurn * SWAY_DEGREES) / 360);
  }

  /** Takes every edge, and says whether it shows movement. `restMs` is the time since the release, 0 while moving. */
  admits(ms: number, direction: 1 | -1, restMs: number): boolean {
    const sinceEdgeMs = ms - this.lastEdgeMs;
    const onward = direction === this.lastDirection;
    const settled = Math.min(restMs, sinceEdgeMs) >= SETTLING_MS;
    const lastRunWasSway = this.run <= this.swayEdges;
    const rocking = lastRunWasSway && sinceEdgeMs < ROCKING_MS;
    const beyondSway = this.doubted === this.swayEdges || this.run === this.swayEdges;
    const moving = restMs === 0;
    const turningRound = restMs < TURN_ROUND_MS;
    const goesOn = onward && (moving || settled || beyondSway);
    const reverses = !onward && !rocking && (settled || turningRound);
    const admitted = goesOn || reverses;

    if (!onward) this.run = this.doubted = 0;
    this.run++;
    this.doubted = admitted ? 0 : this.doubted + 1;
    this.lastEdgeMs = ms;
    this.lastDirection = direction;
    return admitted;
  }
}

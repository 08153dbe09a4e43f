/** Feet take about this long to settle on the pedals after a stop. */
const SETTLING_MS = 1000;
/** Legs that turn round without resting re-cross the last boundary within this time of the release. */
const TURN_ROUND_MS = 600;
/** A foot that has been rocking is doubted until it has kept still this long. */
const ROCKING_MS = 5000;

/**
 * Tells the start of a movement from a resting foot, which creeps over one pole boundary or rocks to and fro across it.
 * One edge is enough from a crank at rest or turning round; a doubtful one waits for a second in the same direction.
 */
export class StartGate {
  private lastEdgeMs = -Infinity;
  private lastDirection = 0;
  /** Edges in a row in `lastDirection`. */
  private run = 0;
  private stoppedMs = -Infinity;
  private doubted = false;

  stopped(ms: number): void {
    this.stoppedMs = ms;
  }

  /** Takes every edge with the direction being reported (`heading`), and says whether it shows movement. */
  admits(ms: number, direction: 1 | -1, heading: number): boolean {
    const sinceEdgeMs = ms - this.lastEdgeMs;
    const onward = direction === this.lastDirection;
    const settled = ms - Math.max(this.stoppedMs, this.lastEdgeMs) >= SETTLING_MS;
    const rocking = this.run === 1 && sinceEdgeMs < ROCKING_MS;
    const turningRound = heading !== 0 || ms - this.stoppedMs < TURN_ROUND_MS;
    const admitted = onward ? heading !== 0 || this.doubted || settled : !rocking && (settled || turningRound);
    this.run = onward ? this.run + 1 : 1;
    this.doubted = !admitted;
    this.lastEdgeMs = ms;
    this.lastDirection = direction;
    return admitted;
  }
}

import type { Ride } from '../../protocol/commands/sensor.js';

const HISTORY_S = 300;
const RIDING_MS = 30_000;
/** The rest that ends a ride. */
export const NEW_RIDE_MS = 300_000;

export const averageRpmOf = (turns: number, movingMs: number): number =>
  movingMs ? Math.round((turns * 60_000) / movingMs) : 0;

/** A ride's totals and recent cadence. It needs no timer: each call fills in the time since the last. */
export class RideLog {
  private cadenceRpm = 0;
  private lastMs: number | undefined;
  private lastMovedMs = -Infinity;
  private movingMs = 0;
  private turns = 0;
  private history: number[] = [];

  record(nowMs: number, cadenceRpm: number): void {
    const lastMs = this.lastMs ?? nowMs;
    const seconds = Math.floor(nowMs / 1000) - Math.floor(lastMs / 1000);
    if (seconds > 0) {
      const filled = Array<number>(Math.min(seconds, HISTORY_S)).fill(this.cadenceRpm);
      this.history = this.history.concat(filled).slice(-HISTORY_S);
    }
    if (this.cadenceRpm) {
      this.movingMs += nowMs - lastMs;
      this.turns += (Math.abs(this.cadenceRpm) * (nowMs - lastMs)) / 60_000;
      this.lastMovedMs = nowMs;
    } else if (cadenceRpm && nowMs - this.lastMovedMs > NEW_RIDE_MS) {
      this.movingMs = this.turns = 0;
    }
    this.cadenceRpm = cadenceRpm;
    this.lastMs = nowMs;
  }

  reset(nowMs: number): void {
    this.record(nowMs, this.cadenceRpm);
    this.movingMs = this.turns = 0;
  }

  summary(nowMs: number): Ride {
    this.record(nowMs, this.cadenceRpm);
    return {
      riding: nowMs - this.lastMovedMs < RIDING_MS,
      movingMs: Math.round(this.movingMs),
      turns: Math.round(this.turns),
      averageRpm: averageRpmOf(this.turns, this.movingMs),
      history: this.history,
    };
  }
}

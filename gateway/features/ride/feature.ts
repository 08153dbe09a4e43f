import type { Feature } from '../../controller/feature.js';
import type { Ride } from '../../protocol/commands/sensor.js';

const HISTORY_S = 300;
const RIDING_MS = 30_000;
const NEW_RIDE_MS = 300_000;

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
      averageRpm: this.movingMs ? Math.round((this.turns * 60_000) / this.movingMs) : 0,
      history: this.history,
    };
  }
}

export const ride: Feature<'get_ride' | 'reset_ride'> = {
  start({ controller, bus }) {
    const log = new RideLog();
    log.record(performance.now(), controller.motion.cadenceRpm);
    bus.listen(({ event_name, data }) => {
      if (event_name === 'cadence') log.record(performance.now(), data.cadence);
    });
    return {
      handlers: {
        get_ride: () => log.summary(performance.now()),
        reset_ride() {
          log.reset(performance.now());
          return log.summary(performance.now());
        },
      },
    };
  },
};

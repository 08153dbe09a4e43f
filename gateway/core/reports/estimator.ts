import { AT_REST } from '../cadence/crank.js';
import { MAX_CADENCE_RPM } from '../cycling/decode.js';
import type { Motion, MotionEstimator } from '../source.js';
import { Connection, type ReportFault } from './connection.js';
import type { Readings } from './meters.js';

export type { Readings, ReportFault };

/** Until a second turn gives a cadence, so that a stick moves at once. */
const NOMINAL_RPM = 30;

/** For the rider. */
export const REPORT_FAULTS: Readonly<Record<ReportFault, string>> = {
  'speed-mode': 'the sensor counts wheel turns, not pedal turns; switch it to cadence mode and fix it to the crank',
  unreadable: 'the sensor sends reports that cannot be read as cadence, power or speed',
};

/** A wireless bike's reports and a monotonic time go in; motion and the next deadline come out. It is never in reverse. */
export class ReportEstimator implements MotionEstimator {
  motion: Motion = AT_REST;
  private connection = new Connection();

  /** The same object until a value changes. */
  get readings(): Readings {
    return this.connection.meters.readings;
  }

  /** Why the reports move no key, for as long as it lasts. */
  get fault(): ReportFault | undefined {
    return this.connection.fault;
  }

  /** Set at rest too, while there are readings to expire. */
  get deadlineMs(): number | undefined {
    const { nextReleaseMs, meters } = this.connection;
    const soonestMs = Math.min(nextReleaseMs, meters.deadlineMs ?? Infinity);
    return soonestMs === Infinity ? undefined : soonestMs;
  }

  get releaseDueMs(): number | undefined {
    return this.connection.leader?.releaseMs;
  }

  /** Takes a value that was notified or read. Characteristics that are not measurements are ignored. */
  report(characteristic: number, value: Uint8Array, ms: number): void {
    this.advance(ms);
    this.connection.take(characteristic, value, ms);
    this.follow();
  }

  advance(nowMs: number): void {
    const { connection } = this;
    while (connection.nextReleaseMs <= nowMs && connection.nextReleaseMs < Infinity)
      connection.release(connection.nextReleaseMs);
    connection.meters.advance(nowMs);
    this.follow();
  }

  /** For a lost connection: lets go at once, and forgets the counters, which may start again from anywhere. */
  reset(): void {
    this.connection = new Connection();
    this.follow();
  }

  private follow(): void {
    const { leader } = this.connection;
    const cadenceRpm = Math.min(Math.round(leader?.cadenceRpm || NOMINAL_RPM), MAX_CADENCE_RPM);
    if (!leader) this.motion = AT_REST;
    else if (!this.motion.direction || cadenceRpm !== this.motion.cadenceRpm)
      this.motion = { direction: 1, cadenceRpm };
  }
}

import { MAX_CADENCE_RPM } from '../cycling/decode.js';
import { CRANK_TICKS_PER_S } from '../cycling/layouts.js';
import { LATENESS_MS, Rhythm } from './rhythm.js';
import type { Track } from './track.js';

const SHORTEST_TURN_MS = 60_000 / MAX_CADENCE_RPM;
/** A longer one had a rest in it. */
const LONGEST_TURN_MS = 3000;
/** Until there is a cadence, the rider may be as slow as 30 rpm. */
const UNKNOWN_TURN_MS = 2000;
/** No sensor saves up turns for longer than this. */
const LONGEST_BACKLOG_MS = 5000;
/** A repeat shows a stop once the turn has taken this many times as long as the last, or as a turn at 60 rpm. */
const OVERDUE = 1.5;
/** A slow rider's next turn may take this much longer than the last. */
const SLOWING = 0.4;
const TURN_AT_60_RPM_MS = 1000;
const TICK_MS = 1000 / CRANK_TICKS_PER_S;
/** How far the sensor's clock may run from ours. */
const DRIFT = 0.002;
/** The lateness that `Rhythm` cannot see. */
const JITTER_MS = 200;
const STEADY_TURNS = 4;
/** A quick rider's late report is waited for nearly as long as one at 60 rpm. */
const LEAST_WAIT_MS = 2 * TURN_AT_60_RPM_MS + LATENESS_MS - JITTER_MS;
/** Under 60 rpm the next repeats will tell of a stop, so there is no hurry to read one into a silence. */
const SLOW_LATENESS_MS = 900;

const since = (before: number, now: number): number => (now - before) & 0xffff;

/**
 * Follows a count of crank turns and the time of the last, as CSC and Cycling Power send them.
 *
 * A turn is up to a second old when it is reported, and at 60 rpm the next report of a turn may be two seconds away.
 * A timeout from the report must therefore either flicker or take three seconds. So the wait is counted from the turn
 * itself, whose time on our clock is narrowed down from report to report.
 */
export class TurnTrack implements Track {
  releaseMs: number | undefined;
  movedMs = -Infinity;
  saysStill = false;
  private readonly rhythm = new Rhythm();
  private last: { turns: number; ticks: number; seenMs: number } | undefined;
  private turnMs: number | undefined;
  /** The last turn was between these, on our clock. */
  private earliestMs = -Infinity;
  private latestMs = -Infinity;
  /** How many reports in a row have shown 60 rpm or more. */
  private quickTurns = 0;
  /** The sensor reports by the clock even when there is no news, so its silence means only a lost report. */
  private repeats = false;

  get cadenceRpm(): number {
    return this.turnMs ? 60_000 / this.turnMs : 0;
  }

  /** False if legs cannot have made the count, which then starts afresh. Only a `trusted` report starts a movement. */
  take(ms: number, turns: number, ticks: number, trusted: boolean): boolean {
    const { last, rhythm } = this;
    const isFalseZero = last && turns === 0 && ticks === 0 && (last.turns !== 0 || last.ticks !== 0);
    if (isFalseZero) return true;
    const { arrivedMs, madeMs } = rhythm;
    rhythm.take(ms);
    const newTurns = last ? since(last.turns, turns) : 0;
    if (last && newTurns === 0) {
      this.repeat();
      return true;
    }
    this.last = { turns, ticks, seenMs: ms };
    if (!last) return true;

    const backlogMs = Math.min(ms - arrivedMs + rhythm.intervalMs, LONGEST_BACKLOG_MS);
    if (newTurns > 1 + backlogMs / SHORTEST_TURN_MS) {
      this.earliestMs = this.latestMs = -Infinity;
      return false;
    }
    const elapsedMs = since(last.ticks, ticks) * TICK_MS;
    // The sensor's clock wraps every 64 s, and some stop while they sleep.
    const clocksAgree = Math.abs(ms - last.seenMs - elapsedMs) < rhythm.intervalMs + LONGEST_TURN_MS;
    this.timeTurn(clocksAgree ? elapsedMs / newTurns : Infinity);
    this.placeTurn(ms, madeMs, clocksAgree ? elapsedMs : undefined, newTurns);
    if (trusted || this.releaseMs !== undefined) this.hold(ms);
    return true;
  }

  private timeTurn(turnMs: number): void {
    const isBounce = turnMs < SHORTEST_TURN_MS;
    if (isBounce && this.releaseMs !== undefined) return;
    this.turnMs = isBounce || turnMs > LONGEST_TURN_MS ? undefined : turnMs;
    this.quickTurns = turnMs <= TURN_AT_60_RPM_MS + TICK_MS ? this.quickTurns + 1 : 0;
  }

  /** The turn came before this report and after the one before, and `elapsedMs` after the last turn. */
  private placeTurn(ms: number, reportBeforeMs: number, elapsedMs: number | undefined, newTurns: number): void {
    const afterMs = reportBeforeMs + (newTurns - 1) * (this.turnMs ?? 0);
    const carries = elapsedMs !== undefined && elapsedMs >= SHORTEST_TURN_MS && this.latestMs > -Infinity;
    const latestMs = carries ? this.latestMs + elapsedMs * (1 + DRIFT) : ms;
    const earliestMs = carries ? this.earliestMs + elapsedMs * (1 - DRIFT) : afterMs;
    this.latestMs = Math.min(ms, Math.max(latestMs, reportBeforeMs - JITTER_MS));
    this.earliestMs = Math.min(this.latestMs, Math.max(earliestMs, afterMs));
  }

  private get waitMs(): number {
    const turnMs = this.turnMs ?? UNKNOWN_TURN_MS;
    // A sensor that reports at each turn has a long interval only because the turns are long.
    const reportsEachTurn = !this.repeats && Math.abs(this.rhythm.intervalMs - turnMs) < LATENESS_MS;
    const intervalMs = reportsEachTurn ? Math.min(this.rhythm.intervalMs, TURN_AT_60_RPM_MS) : this.rhythm.intervalMs;
    return turnMs + intervalMs + Math.max(LATENESS_MS, SLOWING * turnMs);
  }

  private hold(ms: number): void {
    this.movedMs = ms;
    this.saysStill = false;
    const outlastsLostReportMs = this.repeats ? ms + 2 * this.rhythm.intervalMs + LATENESS_MS : ms + LATENESS_MS;
    this.releaseMs = Math.max(this.latestMs + this.waitMs, this.earliestMs + LEAST_WAIT_MS, outlastsLostReportMs);
  }

  private repeat(): void {
    this.repeats = this.saysStill = true;
    if (this.releaseMs === undefined) return;
    // A rider who stays above 60 rpm gives no repeats, so there the doubt over the turn's time counts against the key.
    const turnedMs = this.quickTurns >= STEADY_TURNS ? this.earliestMs : this.latestMs;
    const overdueMs = OVERDUE * Math.max(this.turnMs ?? UNKNOWN_TURN_MS, TURN_AT_60_RPM_MS);
    const hasStopped = this.rhythm.madeMs - turnedMs > overdueMs;
    const slowWaitMs = this.turnMs && !this.quickTurns ? this.turnMs + this.rhythm.intervalMs + SLOW_LATENESS_MS : 0;
    this.releaseMs = hasStopped ? this.rhythm.arrivedMs : turnedMs + Math.max(this.waitMs, slowWaitMs);
  }
}

import { MEASURED, type Measured, type MeasuredName } from './format.js';
import { Series } from './series.js';

/** What the bike measures just now. */
export type Readings = Partial<Record<MeasuredName, number>>;

/** Totals, and the samples from the second `fromS` on. */
export interface Stretch extends Measured {
  movingMs: number;
  turns: number;
  fromS: number;
  rpm: number[];
}

/** A ride in the making: its mean cadence in each second. It needs no timer: each call fills in the time since the last. */
export class Recording {
  movingMs = 0;
  lastMovedMs: number;
  private turns = 0;
  private elapsedMs = 0;
  /** It ends with the last second that had movement, which may still be under way. */
  private readonly rpm: number[] = [];
  /** Of that second, in rpm × ms. The net sum gives its direction. */
  private sums = { gross: 0, net: 0 };
  private readonly measured = new Map<MeasuredName, Series>();

  constructor(readonly startMs: number) {
    this.lastMovedMs = startMs;
  }

  /** Adds the time up to `nowMs`, all of it ridden at `cadenceRpm` and with those `readings`. */
  advance(nowMs: number, cadenceRpm: number, readings: Readings): void {
    const endMs = nowMs - this.startMs;
    for (const name of MEASURED) {
      const value = readings[name];
      if (value === undefined) continue;
      if (!this.measured.has(name)) this.measured.set(name, new Series());
      this.measured.get(name)?.add(this.elapsedMs, endMs, value);
    }
    while (cadenceRpm && this.elapsedMs < endMs) {
      const second = Math.floor(this.elapsedMs / 1000);
      const untilMs = Math.min(endMs, (second + 1) * 1000);
      this.add(second, untilMs - this.elapsedMs, cadenceRpm);
      this.elapsedMs = untilMs;
    }
    this.elapsedMs = endMs;
    if (cadenceRpm) this.lastMovedMs = nowMs;
  }

  since(fromS: number): Stretch {
    const totals = { movingMs: Math.round(this.movingMs), turns: Math.round(this.turns) };
    const stretch: Stretch = { ...totals, fromS, rpm: this.rpm.slice(fromS) };
    for (const [name, series] of this.measured) {
      const samples = series.slice(fromS, this.rpm.length);
      if (samples.length > 0) stretch[name] = samples;
    }
    return stretch;
  }

  private add(second: number, forMs: number, cadenceRpm: number): void {
    if (second >= this.rpm.length) this.sums = { gross: 0, net: 0 };
    while (this.rpm.length < second) this.rpm.push(0);
    this.sums.gross += Math.abs(cadenceRpm) * forMs;
    this.sums.net += cadenceRpm * forMs;
    const mean = Math.round(this.sums.gross / 1000);
    this.rpm[second] = this.sums.net < 0 && mean > 0 ? -mean : mean;
    this.movingMs += forMs;
    this.turns += (Math.abs(cadenceRpm) * forMs) / 60_000;
  }
}

const TICK_MS = 250;
/** Reports that repeat the one before, byte for byte, show a pad that sends all the time. */
const REPEATS_OF_A_STREAM = 10;
/** So do this many ticks running in which most reports change no control, for pads that number their reports. */
const IDLE_TICKS_OF_A_STREAM = 8;
const STREAM_SILENCE_MS = 250;
const HOLD_SILENCE_MS = 60_000;

/**
 * Tells when a pad has fallen silent. Some pads report all the time, and a pause means they are gone. Others report
 * only changes, and a pause means a steady hand; those get a long limit, which still ends a hold by a dead pad.
 */
export class SilenceWatch {
  private timer: NodeJS.Timeout | undefined;
  private streams = false;
  private last: Buffer | undefined;
  private repeats = 0;
  private idleTicks = 0;
  private quietMs = 0;
  private tick = { reports: 0, changes: 0 };

  constructor(private readonly onSilent: (streamed: boolean) => void) {}

  /** Reports can come a thousand times a second, so they only leave marks for a slow timer. */
  heard(report: Buffer, changed: boolean): void {
    this.repeats = this.last?.equals(report) ? this.repeats + 1 : 0;
    this.last = report;
    if (this.repeats >= REPEATS_OF_A_STREAM) this.streams = true;
    this.tick.reports++;
    if (changed) this.tick.changes++;
    this.timer ??= setTimeout(() => this.check(), TICK_MS);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private check(): void {
    const { reports, changes } = this.tick;
    this.tick = { reports: 0, changes: 0 };
    this.idleTicks = changes < reports / 2 ? this.idleTicks + 1 : 0;
    if (this.idleTicks >= IDLE_TICKS_OF_A_STREAM) this.streams = true;
    this.quietMs = reports > 0 ? 0 : this.quietMs + TICK_MS;
    if (this.quietMs < (this.streams ? STREAM_SILENCE_MS : HOLD_SILENCE_MS)) {
      this.timer = setTimeout(() => this.check(), TICK_MS);
      return;
    }
    this.stop();
    this.onSilent(this.streams);
    // The pad proves itself afresh, so one wrong guess does not cut every later hold short.
    this.streams = false;
    this.repeats = 0;
  }
}

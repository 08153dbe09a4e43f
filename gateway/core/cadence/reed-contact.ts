import { stepMsAt, type Geometry } from './sensor.js';

/** A contact that closes again after so short an opening is bouncing. */
const BOUNCE = { shareOfStep: 0.06, shortestMs: 2, longestMs: 10, fromRestMs: 5 };
const FASTEST_RPM = 300;
/** A magnet's side can close the contact three times: at each end, and in the middle. */
const MOST_ECHOES = 2;
/** An eighth of a turn at a slow start. */
const LONGEST_PASS_MS = 400;
/** An echo comes within this share of the time from one pass to the next. */
const ECHO_SHARE = 0.28;
/** Or within this share, if the contact was open for no more than `LOBE_OPENING` times as long as it had been closed. */
const LOBE_SHARE = 0.36;
const LOBE_OPENING = 2.5;
/** From rest, the crank is slower over the first pass than over what follows it. */
const FIRST_LOBE_SHARE = 0.45;

/**
 * Picks one closing from each pass of a magnet. A reed switch bounces, and many close again as the magnet's far end goes
 * by. These echoes are told by the rhythm, short then long, and not by `pulsesPerTurn`, so passes can be counted to find
 * that setting. A closing that may be an echo is held until the next one shows what it was.
 */
export class ReedContact {
  private dismissed = 0;
  private openedMs = -Infinity;
  private closedMs = -Infinity;
  private passMs = -Infinity;
  private readonly intervalsMs = new Float64Array(4);
  private intervals = 0;
  private lastIntervalMs = Infinity;
  /** The second longest of the last four times between passes, which neither a rest nor a stray pulse moves. */
  private usualMs = Infinity;
  private held = 0;
  private firstHeldMs = 0;
  private lastHeldMs = 0;
  private lastHeldIsLobe = false;
  private lastEchoWasLobe = false;
  /** Echoes in this pass, in the last, and in the last two that agreed. */
  private echoes = 0;
  private lastEchoes = 0;
  private usualEchoes = 0;

  constructor(
    private readonly geometry: Geometry,
    private readonly onPass: (ms: number) => void,
  ) {}

  /** Closings that have not counted as a pass. */
  get rejected(): number {
    return this.dismissed + this.held;
  }

  opens(ms: number): void {
    this.openedMs = ms;
  }

  closes(ms: number): void {
    const openMs = ms - this.openedMs;
    if (openMs < this.bounceMs) return void this.dismissed++;
    const lobe = openMs <= LOBE_OPENING * (this.openedMs - this.closedMs);
    this.closedMs = ms;
    this.judge(ms, lobe);
  }

  /** `lobe` says that the contact had only just opened, as it does between the ends of one magnet. */
  private judge(ms: number, lobe: boolean): void {
    const sinceMs = ms - this.passMs;
    const echoOwed = this.echoes + this.held < this.usualEchoes;
    const likeLastEcho = lobe || !this.lastEchoWasLobe;
    if (echoOwed && likeLastEcho && sinceMs < LOBE_SHARE * this.usualMs) return this.dismiss(1, lobe);
    const heldWereEchoes = this.held > 0 && this.lastHeldMs - this.passMs < this.share(this.lastHeldIsLobe) * sinceMs;
    if (heldWereEchoes) {
      this.dismiss(this.held, this.lastHeldIsLobe);
      this.held = 0;
      return this.pass(ms);
    }
    // If echoes have been counting as passes, the usual time is only what is left of a step after one.
    const early = sinceMs < this.share(lobe) * (sinceMs + this.usualMs);
    const mayBeEcho = sinceMs < LONGEST_PASS_MS && (early || (echoOwed && this.fromRest));
    const roomToHold = this.held < (lobe ? MOST_ECHOES : 1);
    if (mayBeEcho && roomToHold) return this.hold(ms, lobe);
    if (this.held === 0) return this.pass(ms);

    // The first one held was a pass after all, so those after it are judged again from there.
    const { held, lastHeldMs, lastHeldIsLobe } = this;
    this.held = 0;
    this.pass(this.firstHeldMs);
    if (held > 1) this.judge(lastHeldMs, lastHeldIsLobe);
    this.judge(ms, lobe);
  }

  /** How far into a step a closing can come and be an echo. */
  private share(lobe: boolean): number {
    if (!lobe) return ECHO_SHARE;
    return this.fromRest ? FIRST_LOBE_SHARE : LOBE_SHARE;
  }

  private get fromRest(): boolean {
    return this.lastIntervalMs >= 2 * this.usualMs;
  }

  private hold(ms: number, lobe: boolean): void {
    if (this.held++ === 0) this.firstHeldMs = ms;
    this.lastHeldMs = ms;
    this.lastHeldIsLobe = lobe;
  }

  private get bounceMs(): number {
    const { usualMs } = this;
    if (usualMs === Infinity) return Math.min(BOUNCE.fromRestMs, stepMsAt(this.geometry, FASTEST_RPM) / 2);
    const shortestMs = Math.min(BOUNCE.shortestMs, ECHO_SHARE * usualMs);
    return Math.max(shortestMs, Math.min(BOUNCE.shareOfStep * usualMs, BOUNCE.longestMs));
  }

  private dismiss(echoes: number, lobe: boolean): void {
    this.lastEchoWasLobe = lobe;
    this.dismissed += echoes;
    this.echoes += echoes;
  }

  private pass(ms: number): void {
    if (this.passMs > -Infinity) this.time(ms - this.passMs);
    this.passMs = ms;
    // A stray pulse has no echo, and must not make the next pass's a surprise.
    if (this.echoes === this.lastEchoes) this.usualEchoes = this.echoes;
    this.lastEchoes = this.echoes;
    this.echoes = 0;
    this.onPass(ms);
  }

  private time(intervalMs: number): void {
    if (this.intervals === 0) this.intervalsMs.fill(intervalMs);
    this.intervalsMs[this.intervals++ % this.intervalsMs.length] = this.lastIntervalMs = intervalMs;
    let longestMs = 0;
    this.usualMs = 0;
    for (const eachMs of this.intervalsMs) {
      this.usualMs = Math.max(this.usualMs, Math.min(longestMs, eachMs));
      longestMs = Math.max(longestMs, eachMs);
    }
  }
}

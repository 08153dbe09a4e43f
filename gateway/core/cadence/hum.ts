import { rpmAt, type Geometry } from './sensor.js';

const PERIOD_50_HZ_MS = 20;
const PERIOD_60_HZ_MS = 1000 / 60;
/** Edges are read a little late, and not all equally. */
const TOLERANCE = 0.06;
/** On a ring so fine that hum reads as less than this, it is too like an ordinary ride to be refused. */
const SLOWEST_HUM_RPM = 140;
/** Legs reach the pace of hum only through periods shorter than this. */
const APPROACH_MS = 32;
const APPROACH_EDGES = 4;
/** This many slower edges in a row are neither hum nor a sprint. */
const SLOW_EDGES = 10;
/** An edge in time with the mains is a vote, and any other takes one away. Three lobes of a reed switch make four. */
const VOTES = { toMute: 5, toName: 30, most: 60 };
/** No legs are at the second edge this soon after the first. */
const SUDDEN_STEP_MS = 12;
/** A shorter silence may be a stall of the processor, after which edges do come close together. */
const REST_MS = 1000;
/** The silence that ends hum which is only feared, which has been heard, and which has been named. */
const QUIET_MS = { feared: 25, heard: 300, named: 1000 };

const isNear = (ms: number, periodMs: number): boolean => Math.abs(ms - periodMs) <= TOLERANCE * periodMs;

/** Knows mains hum on a floating pin by its period, and by its coming all at once where legs would gather speed. */
export class Hum {
  /** There is enough sign of hum to show no motion. */
  muting = false;
  /** There is enough to call it a fault. */
  named = false;
  private readonly listening: boolean;
  private votes = 0;
  private heard = false;
  private approachEdges = 0;
  private slowEdges = 0;
  private reachedByLegs = false;
  private startMs = 0;
  private lastMs = -Infinity;
  private formerMs = -Infinity;

  constructor(private readonly geometry: Geometry) {
    this.listening = rpmAt(geometry, PERIOD_50_HZ_MS / geometry.stepsPerPulse) >= SLOWEST_HUM_RPM;
  }

  /** When `end` is due. */
  get deadlineMs(): number | undefined {
    if (!this.muting) return undefined;
    if (this.named) return this.lastMs + QUIET_MS.named;
    return this.lastMs + (this.heard ? QUIET_MS.heard : QUIET_MS.feared);
  }

  /** Takes the time of the pins' first reading. */
  start(ms: number, midRide: boolean): void {
    this.startMs = ms;
    this.reachedByLegs = midRide;
  }

  /** Takes each change of the speed level. */
  edge(ms: number): void {
    if (!this.listening) return;
    const periodMs = ms - this.formerMs;
    const fromRest = this.lastMs - this.formerMs > REST_MS || this.formerMs === -Infinity;
    const thereFromStart = this.lastMs === -Infinity && ms - this.startMs <= PERIOD_50_HZ_MS;
    // A reed switch's second edge is only its opening.
    const sudden = this.geometry.kind !== 'reed' && fromRest && ms - this.lastMs <= SUDDEN_STEP_MS;
    if (ms - Math.max(this.lastMs, this.startMs) > QUIET_MS.heard && !this.muting) this.forget();
    this.formerMs = this.lastMs;
    this.lastMs = ms;
    if ((thereFromStart || sudden) && !this.reachedByLegs) this.vote(VOTES.toMute);
    else if (periodMs < Infinity) this.judge(periodMs);
  }

  end(): void {
    this.votes = 0;
    this.muting = this.named = this.heard = false;
  }

  private judge(periodMs: number): void {
    const inTime = isNear(periodMs, PERIOD_50_HZ_MS) || isNear(periodMs, PERIOD_60_HZ_MS);
    const slow = periodMs > APPROACH_MS;
    this.slowEdges = slow ? this.slowEdges + 1 : 0;
    this.approachEdges = slow || inTime ? 0 : this.approachEdges + 1;
    if (this.slowEdges >= SLOW_EDGES) return this.forget();
    if (this.approachEdges >= APPROACH_EDGES && !this.muting) this.reachedByLegs = true;
    if (this.reachedByLegs) return;
    this.heard ||= inTime;
    // Once hum has been heard, a long period is more likely a stall of the processor than its end.
    if (slow && !(this.heard && this.muting)) this.end();
    else this.vote(inTime ? 1 : -1);
  }

  private vote(votes: number): void {
    this.votes = Math.min(this.votes + votes, VOTES.most);
    if (this.votes <= 0) return this.end();
    this.muting ||= this.votes >= VOTES.toMute;
    this.named ||= this.votes >= VOTES.toName;
  }

  private forget(): void {
    this.end();
    this.reachedByLegs = false;
  }
}

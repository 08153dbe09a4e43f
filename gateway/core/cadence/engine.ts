import type { Motion, MotionEstimator } from '../source.js';
import { AT_REST, type Crank } from './crank.js';
import { GlitchFilter } from './glitch-filter.js';
import { Hum } from './hum.js';
import { ReedContact } from './reed-contact.js';
import { ReedCrank } from './reed-crank.js';
import { RingCrank } from './ring-crank.js';
import {
  geometryOf,
  type EngineCounters,
  type EngineSettings,
  type Geometry,
  type Sample,
  type SensorFault,
} from './sensor.js';

/** An edge in doubt delays a release by at most this, so a pin that chatters without end cannot hold a key. */
const LONGEST_DOUBT_MS = 10;
/** A release that is more overdue than this stands, even if an edge is read before `advance` is called. */
const LONGEST_STALL_MS = 300;

/** Pin levels and a monotonic time go in; motion and the next deadline come out. It has no clock or timer of its own. */
export class CadenceEngine implements MotionEstimator {
  /** The latest `fault`, even if it has passed. */
  lastFault: SensorFault | undefined;
  private readonly geometry: Geometry;
  private readonly crank: Crank;
  private readonly contact: ReedContact | undefined;
  private readonly hum: Hum;
  private readonly midRide: boolean;
  private filter: GlitchFilter | undefined;
  private edges = 0;
  private edgesDirectionHigh = 0;
  private rejected = 0;

  /** `midRide` says that the legs are known to be moving, so a pace that comes all at once is no sign of hum. */
  constructor(
    readonly settings: EngineSettings,
    { midRide = false } = {},
  ) {
    this.geometry = geometryOf(settings);
    this.hum = new Hum(this.geometry);
    this.midRide = midRide;
    const reed = settings.kind === 'reed';
    this.crank = reed ? new ReedCrank(this.geometry) : new RingCrank(this.geometry);
    this.contact = reed ? new ReedContact(this.geometry, (ms) => this.count(ms, 1)) : undefined;
  }

  get motion(): Motion {
    return this.hum.muting ? AT_REST : this.crank.motion;
  }

  /** What is wrong with the wiring, for as long as it lasts. There is no motion meanwhile. */
  get fault(): SensorFault | undefined {
    return this.hum.named ? 'hum' : undefined;
  }

  get deadlineMs(): number | undefined {
    const soonestMs = Math.min(
      this.filter?.deadlineMs ?? Infinity,
      this.crankDeadlineMs ?? Infinity,
      this.hum.deadlineMs ?? Infinity,
    );
    return soonestMs === Infinity ? undefined : soonestMs;
  }

  /** The edge in doubt would start or reverse the movement. Any other only adjusts the cadence. */
  get isUrgent(): boolean {
    const edge = this.filter?.pending;
    if (!edge || this.hum.muting) return false;
    return this.directionAt(this.contact ? 1 : edge.direction) !== this.crank.motion.direction;
  }

  get releaseDueMs(): number | undefined {
    return this.motion.direction ? this.crank.releaseMs : undefined;
  }

  get counters(): EngineCounters {
    const { missed, strays } = this.crank;
    const edges = this.edges - strays;
    const edgesDirectionHigh = this.edgesDirectionHigh - strays;
    const rejected = this.rejected + strays + (this.filter?.rejected ?? 0) + (this.contact?.rejected ?? 0);
    return { edges, edgesDirectionHigh, rejected, missed, turns: (edges + missed) / this.geometry.stepsPerTurn };
  }

  /** For each edge of one turn, how reliably it has been seen of late, from 0 (never) to 1 (always). */
  ring(): number[] {
    return this.crank.ring.picture();
  }

  /** Takes the starting state, and then the pins' levels at each interrupt. */
  sample(sample: Sample): void {
    if (!this.filter) {
      this.filter = new GlitchFilter(sample);
      this.hum.start(sample.ms, this.midRide);
      return;
    }
    // After a stall the edge being read is older than its time says, so it overtakes a release that nobody has acted on.
    this.advance(sample.ms - LONGEST_STALL_MS);
    if ((this.filter.deadlineMs ?? Infinity) <= sample.ms) this.settle(this.filter);
    if (sample.stalledFromMs !== undefined) this.crank.stalled(sample.stalledFromMs, sample.ms);
    const inDoubt = this.filter.doubtSinceMs !== undefined;
    if (!inDoubt) this.crank.holdUntil(sample.ms);
    if (this.filter.take(sample) === 'change') return;
    if (inDoubt || !this.crank.mergedEdges(sample.ms)) this.rejected++;
  }

  advance(nowMs: number): void {
    for (let dueMs = this.deadlineMs; dueMs !== undefined && dueMs <= nowMs; dueMs = this.deadlineMs) {
      if (dueMs === this.filter?.deadlineMs) this.settle(this.filter);
      else if (dueMs === this.hum.deadlineMs) this.hum.end();
      else this.crank.advance(dueMs);
    }
  }

  private get crankDeadlineMs(): number | undefined {
    const dueMs = this.crank.deadlineMs;
    if (dueMs === undefined) return undefined;
    const edgeInDoubt = (this.filter?.doubtSinceMs ?? Infinity) <= dueMs;
    return edgeInDoubt ? dueMs + LONGEST_DOUBT_MS : dueMs;
  }

  private settle(filter: GlitchFilter): void {
    const edge = filter.settle();
    if (!edge) return;
    this.hum.edge(edge.ms);
    this.lastFault = this.fault ?? this.lastFault;
    if (this.fault) this.rejected++;
    else if (!this.contact) this.count(edge.ms, edge.direction);
    else if (edge.speed === 1) this.contact.opens(edge.ms);
    else this.contact.closes(edge.ms);
  }

  private count(ms: number, directionLevel: 0 | 1): void {
    this.edges++;
    this.edgesDirectionHigh += directionLevel;
    this.crank.edge(ms, this.directionAt(directionLevel));
  }

  private directionAt(level: 0 | 1): 1 | -1 {
    return (level === 1) !== this.settings.invertDirection ? 1 : -1;
  }
}

import type { Motion, MotionEstimator } from '../source.js';
import { Crank } from './crank.js';
import { GlitchFilter } from './glitch-filter.js';
import { ReedDebounce } from './reed-debounce.js';
import { geometryOf, type EngineCounters, type EngineSettings, type Geometry, type Sample } from './sensor.js';

/** An edge in doubt delays a release by at most this, so a pin that chatters without end cannot hold a key. */
const LONGEST_DOUBT_MS = 10;
/** A release that is more overdue than this stands, even if an edge is read before `advance` is called. */
const LONGEST_STALL_MS = 300;

/** Pin levels and a monotonic time go in; motion and the next deadline come out. It has no clock or timer of its own. */
export class CadenceEngine implements MotionEstimator {
  private readonly geometry: Geometry;
  private readonly crank: Crank;
  private readonly reed: ReedDebounce | undefined;
  private filter: GlitchFilter | undefined;
  private edges = 0;
  private edgesDirectionHigh = 0;
  private rejected = 0;

  constructor(readonly settings: EngineSettings) {
    this.geometry = geometryOf(settings);
    this.crank = new Crank(this.geometry);
    this.reed = settings.kind === 'reed' ? new ReedDebounce(this.geometry) : undefined;
  }

  get motion(): Motion {
    return this.crank.motion;
  }

  get deadlineMs(): number | undefined {
    const [confirmMs, crankMs] = [this.filter?.deadlineMs, this.crankDeadlineMs];
    return confirmMs === undefined ? crankMs : Math.min(confirmMs, crankMs ?? Infinity);
  }

  get releaseDueMs(): number | undefined {
    return this.motion.direction ? this.crank.releaseMs : undefined;
  }

  get counters(): EngineCounters {
    const { edges, edgesDirectionHigh } = this;
    const { missed } = this.crank;
    const rejected = this.rejected + (this.filter?.rejected ?? 0);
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
      return;
    }
    // After a stall the edge being read is older than its time says, so it overtakes a release that nobody has acted on.
    this.advance(sample.ms - LONGEST_STALL_MS);
    if ((this.filter.deadlineMs ?? Infinity) <= sample.ms) this.count(this.filter.settle());
    const inDoubt = this.filter.doubtSinceMs !== undefined;
    if (!inDoubt) this.crank.holdUntil(sample.ms);
    if (this.filter.take(sample) === 'change') return;
    if (inDoubt || !this.crank.mergedEdges(sample.ms)) this.rejected++;
  }

  advance(nowMs: number): void {
    for (let dueMs = this.deadlineMs; dueMs !== undefined && dueMs <= nowMs; dueMs = this.deadlineMs) {
      if (dueMs !== this.filter?.deadlineMs) this.crank.advance(dueMs);
      else this.count(this.filter.settle());
    }
  }

  private get crankDeadlineMs(): number | undefined {
    const dueMs = this.crank.deadlineMs;
    if (dueMs === undefined) return undefined;
    const edgeInDoubt = (this.filter?.doubtSinceMs ?? Infinity) <= dueMs;
    return edgeInDoubt ? dueMs + LONGEST_DOUBT_MS : dueMs;
  }

  private count(edge: Sample | undefined): void {
    if (!edge) return;
    const verdict = this.reed?.judge(edge, this.crank.stepMs) ?? 'pulse';
    if (verdict === 'bounce') this.rejected++;
    if (verdict !== 'pulse') return;
    this.edges++;
    this.edgesDirectionHigh += edge.direction;
    const forward = this.reed !== undefined || (edge.direction === 1) !== this.settings.invertDirection;
    this.crank.edge(edge.ms, forward ? 1 : -1);
  }
}

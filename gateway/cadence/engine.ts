import { Crank } from './crank.js';
import { geometryOf, type Geometry } from './geometry.js';
import { GlitchFilter } from './glitch-filter.js';
import { ReedDebounce } from './reed-debounce.js';
import type { EngineCounters, EngineSettings, Motion, Sample } from './types.js';

/** An edge in doubt delays a release by at most this, so a pin that chatters without end cannot hold a key. */
const LONGEST_DOUBT_MS = 10;

/** Pin levels and a monotonic time go in; motion and the next deadline come out. It has no clock or timer of its own. */
export class CadenceEngine {
  private readonly geometry: Geometry;
  private readonly crank: Crank;
  private readonly reed: ReedDebounce | undefined;
  private filter: GlitchFilter | undefined;
  private edges = 0;
  private edgesDirectionHigh = 0;
  private rejected = 0;

  constructor(private readonly settings: EngineSettings) {
    this.geometry = geometryOf(settings);
    this.crank = new Crank(this.geometry);
    this.reed = settings.kind === 'reed' ? new ReedDebounce() : undefined;
  }

  /** The same object until the motion changes. */
  get motion(): Motion {
    return this.crank.motion;
  }

  /** When `advance` is next needed; undefined at rest. */
  get deadlineMs(): number | undefined {
    const [confirmMs, releaseMs] = [this.filter?.deadlineMs, this.releaseMs];
    return confirmMs === undefined ? releaseMs : Math.min(confirmMs, releaseMs ?? Infinity);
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
    this.advance(sample.ms);
    if (this.filter.take(sample) === 'change') return;
    if (this.filter.doubtSinceMs !== undefined || !this.crank.mergedEdges(sample.ms)) this.rejected++;
  }

  /** Does what has fallen due, in order. A late call gives the same result as a punctual one. */
  advance(nowMs: number): void {
    for (let dueMs = this.deadlineMs; dueMs !== undefined && dueMs <= nowMs; dueMs = this.deadlineMs) {
      if (dueMs !== this.filter?.deadlineMs) this.crank.stop(dueMs);
      else this.count(this.filter.settle());
    }
  }

  private get releaseMs(): number | undefined {
    const { releaseMs } = this.crank;
    if (releaseMs === undefined) return undefined;
    return (this.filter?.doubtSinceMs ?? Infinity) <= releaseMs ? releaseMs + LONGEST_DOUBT_MS : releaseMs;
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

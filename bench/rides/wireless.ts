// Scores the keys from wireless reports, beside a plain timeout and beside the ring on the same rides.
import { CadenceEngine } from '../../gateway/core/cadence/engine.js';
import { decodeMeasurement } from '../../gateway/core/cycling/decode.js';
import { ReportEstimator } from '../../gateway/core/reports/estimator.js';
import { WASD } from '../../gateway/protocol/configuration.js';
import { replay } from '../../gateway/sources/trace/replay.js';
import { seededRandom, type PlannedLeg, type Random } from './plans.js';
import { REPORTERS, type Report } from './reporters.js';
import { PULSES_PER_TURN, ridePlan, type Ride } from './ride.js';

const PACES_RPM = [30, 40, 50, 58, 62, 70, 90, 120];
const TIMEOUT_MS = 2000;

/** The key is down from the first time to the second. */
type Press = [downMs: number, upMs: number];

export interface WirelessFigures {
  startMs: number;
  /** From 60 rpm or more, like the next. */
  stopMs: number;
  worstStopMs: number;
  /** From under 60 rpm. */
  slowStopMs: number;
  dropouts: number;
  falsePresses: number;
}

/** A rest, and then a bout whose pace wanders by 3%, and a rest. */
function planOf(rpm: number, r: Random): PlannedLeg[] {
  const legs = Array.from({ length: 8 }, () => ({
    rpm: rpm * r(0.97, 1.03),
    rampMs: r(300, 600),
    holdMs: r(1000, 3000),
  }));
  return [{ rpm: 0, rampMs: 0, holdMs: 3000 }, ...legs, { rpm: 0, rampMs: r(200, 450), holdMs: 6000 }];
}

function pressesOf(changes: Iterable<[ms: number, isDown: boolean]>): Press[] {
  const presses: Press[] = [];
  for (const [ms, isDown] of changes) {
    const last = presses.at(-1);
    if (last?.[1] === Infinity) last[1] = isDown ? Infinity : ms;
    else if (isDown) presses.push([ms, Infinity]);
  }
  return presses;
}

function* byEstimator(reports: Report[]): Generator<[number, boolean]> {
  const estimator = new ReportEstimator();
  for (const report of [...reports, undefined]) {
    for (let ms = estimator.deadlineMs; ms !== undefined && ms <= (report?.ms ?? Infinity); ms = estimator.deadlineMs) {
      estimator.advance(ms);
      yield [ms, estimator.motion.direction !== 0];
    }
    if (!report) return;
    estimator.report(report.characteristic, report.value, report.ms);
    yield [report.ms, estimator.motion.direction !== 0];
  }
}

/** The baseline: down at a new turn or a cadence above zero, and up after two seconds without one. */
function* byTimeout(reports: Report[]): Generator<[number, boolean]> {
  const counts = new Map<number, number | undefined>();
  let dueMs = Infinity;
  for (const { ms, characteristic, value } of reports) {
    if (dueMs <= ms) yield [dueMs, false];
    const { crankTurns, cadenceRpm } = decodeMeasurement(characteristic, value) ?? {};
    const hasTurned = counts.has(characteristic) && counts.get(characteristic) !== crankTurns;
    counts.set(characteristic, crankTurns);
    if (!hasTurned && !cadenceRpm) continue;
    dueMs = ms + TIMEOUT_MS;
    yield [ms, true];
  }
  yield [dueMs, false];
}

function* byRing({ samples }: Pick<Ride, 'samples'>): Generator<[number, boolean]> {
  const engine = new CadenceEngine({ kind: 'tle4966', pulsesPerTurn: PULSES_PER_TURN, invertDirection: false });
  for (const event of replay(engine, { configuration: WASD, stepsize: 2, enabled: true }, samples)) {
    if ('held' in event) yield [event.ms, event.held.length > 0];
  }
}

interface Bout {
  rpm: number;
  startMs: number;
  stopMs: number;
  presses: Press[];
}

function figuresOf(bouts: Bout[]): WirelessFigures {
  const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);
  const mean = (values: number[]): number => sum(values) / values.length;
  const stopsMs = (some: Bout[]): number[] =>
    some.map(({ presses, stopMs }) => Math.max(0, (presses.at(-1)?.[1] ?? Infinity) - stopMs));
  const briskStopsMs = stopsMs(bouts.filter(({ rpm }) => rpm >= 60));
  return {
    startMs: mean(bouts.map(({ presses, startMs }) => (presses[0]?.[0] ?? Infinity) - startMs)),
    stopMs: mean(briskStopsMs),
    worstStopMs: Math.max(...briskStopsMs),
    slowStopMs: mean(stopsMs(bouts.filter(({ rpm }) => rpm < 60))),
    dropouts: sum(bouts.map(({ presses }) => Math.max(0, presses.length - 1))),
    falsePresses: sum(bouts.map(({ presses, startMs }) => presses.filter(([downMs]) => downMs < startMs).length)),
  };
}

type Scores = Record<'holoseat' | 'timeout' | 'ring', WirelessFigures>;

/** For each seed, rides at eight paces, and has each kind of reporter tell of each ride `tellings` times. */
export function scoreWireless(
  seeds: readonly number[] = [1, 2, 3],
  tellings = 10,
  kinds = Object.values(REPORTERS),
): Scores {
  const bouts: Record<keyof Scores, Bout[]> = { holoseat: [], timeout: [], ring: [] };
  for (const seed of seeds) {
    for (const rpm of PACES_RPM) {
      const r = seededRandom(seed * 7919 + rpm);
      const ride = ridePlan({ legs: planOf(rpm, r) }, r);
      const startMs = ride.legs.find((leg) => leg.rpm > 0)?.startMs ?? NaN;
      const truth = { rpm, startMs, stopMs: ride.legs.findLast((leg) => leg.fromRpm > 0)?.steadyMs ?? NaN };
      bouts.ring.push({ ...truth, presses: pressesOf(byRing(ride)) });
      for (const reports of kinds.flatMap((kind) => Array.from({ length: tellings }, () => kind(ride, r)))) {
        bouts.holoseat.push({ ...truth, presses: pressesOf(byEstimator(reports)) });
        bouts.timeout.push({ ...truth, presses: pressesOf(byTimeout(reports)) });
      }
    }
  }
  return { holoseat: figuresOf(bouts.holoseat), timeout: figuresOf(bouts.timeout), ring: figuresOf(bouts.ring) };
}

export const WIRELESS_AIMS: Readonly<Partial<WirelessFigures>> = { worstStopMs: 2500, dropouts: 0, falsePresses: 0 };

function rowsAgainst(baseline: keyof Scores): [figure: string, holoseat: number, baseline: number, aim: string][] {
  const scores = scoreWireless();
  const figures = Object.keys(scores.holoseat) as (keyof WirelessFigures)[];
  return figures.map((figure) => [
    figure,
    scores.holoseat[figure],
    scores[baseline][figure],
    String(WIRELESS_AIMS[figure] ?? ''),
  ]);
}

/** The sections that `npm run bench` prints. */
export const WIRELESS_SECTION = {
  baseline: 'a reader of the same reports that lets go after 2 s without movement',
  rows: () => rowsAgainst('timeout'),
};
export const WIRELESS_VS_WIRED_SECTION = {
  baseline: 'the wired ring, on the same rides',
  rows: () => rowsAgainst('ring'),
};

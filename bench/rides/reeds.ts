// Synthetic rides on ordinary bikes: one reed switch, a few magnets, and what goes wrong with them.
import { CadenceEngine } from '../../gateway/core/cadence/engine.js';
import type { Sample } from '../../gateway/core/cadence/sensor.js';
import { WASD } from '../../gateway/protocol/configuration.js';
import { replay, type ReplayEvent } from '../../gateway/sources/trace/replay.js';
import { seededRandom, type Random } from './plans.js';

/** Angles are in degrees of the crank. */
interface Bike {
  pulsesPerTurn: number;
  misplacedDegrees?: number;
  /** From the start of a pass to its second closing. */
  lobeDegrees?: number;
  lostMagnet?: number;
  skipEvery?: number;
  strayEveryMs?: number;
}

const BIKES = {
  plain: (_, magnets) => ({ pulsesPerTurn: magnets }),
  'two-lobes': (r, magnets) => ({ pulsesPerTurn: magnets, lobeDegrees: r(10, 26) }),
  uneven: (_, magnets) => ({ pulsesPerTurn: magnets, misplacedDegrees: 36 / magnets }),
  flywheel: (r, magnets) => ({ pulsesPerTurn: magnets * r(1.6, 2.4) }),
  'lost-magnet': (r, magnets) => ({ pulsesPerTurn: 3 + (magnets % 2), lostMagnet: Math.floor(r(0, 3)) }),
  skipping: (r, magnets) => ({ pulsesPerTurn: magnets, skipEvery: Math.floor(r(9, 25)) }),
  strays: (r, magnets) => ({ pulsesPerTurn: magnets, strayEveryMs: r(7000, 9000) }),
  'strays-and-lobes': (r, magnets) => ({ pulsesPerTurn: magnets, strayEveryMs: r(7000, 9000), lobeDegrees: r(10, 26) }),
} satisfies Record<string, (r: Random, magnets: number) => Bike>;

export type ReedKind = keyof typeof BIKES;
export const REED_KINDS = Object.keys(BIKES) as ReedKind[];

const PACES_RPM = [40, 60, 85, 110];
const START_MS = 1000;
const RIDE_TURNS = 40;
/** The cadence is judged from this many turns on. */
const STEADY_TURNS = 5;
/** A cadence this far above the rider's is a false sprint. */
const SPRINT_RPM = 8;

export interface ReedRide {
  bike: Bike;
  rpm: number;
  samples: Sample[];
  steadyMs: number;
  /** When the last magnet passed, after which the rider stopped dead. */
  endMs: number;
  /** A first skip cannot be told from a stop, so it is counted apart. */
  firstSkipMs: number;
}

/** When the crank reaches each degree, as the rider starts from rest and then holds `rpm`, give or take. */
function makeCrank(r: Random, rpm: number): (degrees: number) => number {
  const [rampMs, ripple, phase, wander] = [r(300, 600), r(0.05, 0.2), r(0, 2 * Math.PI), r(0, 0.01)];
  const degreesPerMs = rpm * 0.006;
  const rampDegrees = (degreesPerMs * rampMs) / 2;
  return (degrees) => {
    const radians = (degrees * Math.PI) / 180;
    const pushed =
      (ripple / 2) * (Math.sin(2 * radians + phase) - Math.sin(phase)) + 20 * wander * Math.sin(radians / 20);
    const even = degrees + (pushed * 180) / Math.PI;
    return START_MS + (even < rampDegrees ? rampMs * Math.sqrt(even / rampDegrees) : rampMs / 2 + even / degreesPerMs);
  };
}

export function makeReedRide(kind: ReedKind, magnets: number, rpm: number, seed: number): ReedRide {
  const r = seededRandom(((seed * 31 + REED_KINDS.indexOf(kind)) * 31 + magnets) * 7919 + rpm);
  const bike: Bike = BIKES[kind](r, magnets);
  const { pulsesPerTurn, misplacedDegrees = 0, lobeDegrees, lostMagnet, skipEvery, strayEveryMs } = bike;
  const msAt = makeCrank(r, rpm);
  const stepDegrees = 360 / pulsesPerTurn;
  const misplaced = Array.from({ length: magnets }, () => r(0, misplacedDegrees));
  const closedDegrees = lobeDegrees ? lobeDegrees * r(0.35, 0.8) : Math.min(r(5, 25), stepDegrees / 4);
  const firstDegrees = r(2, stepDegrees);

  const closings: [fromMs: number, toMs: number][] = [];
  let [endMs, firstSkipMs] = [0, Infinity];
  for (let pass = 0; pass < RIDE_TURNS * pulsesPerTurn; pass++) {
    const degrees = firstDegrees + pass * stepDegrees + (misplaced[pass % magnets] ?? 0) + r(0, 1);
    const skipped = skipEvery !== undefined && pass % skipEvery === skipEvery - 1;
    if (skipped) firstSkipMs = Math.min(firstSkipMs, msAt(degrees));
    if (skipped || pass % pulsesPerTurn === lostMagnet) continue;
    endMs = msAt(degrees);
    closings.push([endMs, msAt(degrees + closedDegrees)]);
    if (lobeDegrees) closings.push([msAt(degrees + lobeDegrees), msAt(degrees + lobeDegrees + closedDegrees)]);
  }
  const steadyMs = msAt(360 * STEADY_TURNS);
  for (let ms = steadyMs + r(0, 2000); strayEveryMs && ms < endMs - 5000; ms += strayEveryMs) {
    const strayMs = r(1, 10);
    if (closings.every(([fromMs, toMs]) => ms + strayMs < fromMs || ms > toMs)) closings.push([ms, ms + strayMs]);
  }
  const level = (ms: number, speed: 0 | 1): Sample => ({ ms, speed, direction: 1 });
  const samples = closings
    .sort(([a], [b]) => a - b)
    .flatMap(([fromMs, toMs]) => [level(fromMs, 0), level(fromMs + 0.2, 1), level(fromMs + 0.4, 0), level(toMs, 1)]);
  return { bike, rpm, samples: [level(0, 1), ...samples], steadyMs, endMs, firstSkipMs };
}

/** Faults are totals; the others are the worst ride's. */
export interface ReedFigures {
  dropouts: number;
  firstSkipDropouts: number;
  falseSprints: number;
  /** The mean error of the cadence at a steady pace. */
  errorRpm: number;
  /** From the last pulse to the key's release, on a sensor with up to four magnets that has not been skipping. */
  stopSteps: number;
}

export const REED_AIMS: Readonly<Partial<ReedFigures>> = { dropouts: 0, falseSprints: 0, errorRpm: 2, stopSteps: 1.6 };

export function judgeReedRide(ride: ReedRide, events: ReplayEvent[]): ReedFigures {
  const { bike, rpm, steadyMs, endMs, firstSkipMs } = ride;
  const stepMs = 60_000 / rpm / bike.pulsesPerTurn;
  const judged = (ms: number): boolean => ms < endMs && Math.abs(ms - firstSkipMs) > stepMs;
  const releases = events.filter((event) => 'held' in event && event.held.length === 0);
  const cadences = events.filter((event) => 'cadence' in event);
  const sprints = (index: number): boolean => (cadences[index]?.cadence ?? 0) > rpm + SPRINT_RPM;
  const errorRpmMs = cadences.reduce((sum, { ms, cadence }, index) => {
    const shownMs = Math.min(cadences[index + 1]?.ms ?? endMs, endMs) - Math.max(ms, steadyMs);
    return sum + (ms < steadyMs || judged(ms) ? Math.max(0, shownMs) * Math.abs(cadence - rpm) : 0);
  }, 0);
  const sound = Number.isInteger(bike.pulsesPerTurn) && bike.lostMagnet === undefined && !bike.skipEvery;
  return {
    dropouts: releases.filter(({ ms }) => judged(ms)).length,
    firstSkipDropouts: releases.filter(({ ms }) => ms < endMs && !judged(ms)).length,
    falseSprints: cadences.filter((_, index) => sprints(index) && !sprints(index - 1)).length,
    errorRpm: errorRpmMs / (endMs - steadyMs),
    stopSteps: sound ? ((releases.at(-1)?.ms ?? Infinity) - endMs) / stepMs : 0,
  };
}

export function replayReedRide({ bike: { pulsesPerTurn }, samples }: ReedRide): ReplayEvent[] {
  const engine = new CadenceEngine({ kind: 'reed', pulsesPerTurn, invertDirection: false });
  return [...replay(engine, { configuration: WASD, stepsize: 2, enabled: true }, samples)];
}

/** The baseline: each closing is a step, the cadence is that of the last step, and two steps of silence are a stop. */
function byLastInterval({ bike, samples }: ReedRide): ReplayEvent[] {
  // The glitch filter is taken for granted: the first of each closing's four samples.
  const timesMs = samples.filter((_, index) => index % 4 === 1).map(({ ms }) => ms);
  return timesMs.slice(1).flatMap((ms, index): ReplayEvent[] => {
    const stepMs = ms - (timesMs[index] ?? 0);
    const shown = { ms, cadence: 60_000 / bike.pulsesPerTurn / stepMs };
    const stopMs = ms + 2 * stepMs;
    if (stopMs > (timesMs[index + 2] ?? Infinity)) return [shown];
    return [shown, { ms: stopMs, held: [] }, { ms: stopMs, cadence: 0 }];
  });
}

/** Rides each kind of bike with one to four magnets, at four paces, once for each seed. */
export function scoreReeds(
  seeds: readonly number[] = [1, 2, 3],
  kinds: readonly ReedKind[] = REED_KINDS,
): Record<'holoseat' | 'baseline', ReedFigures> {
  const rides = seeds.flatMap((seed) =>
    kinds.flatMap((kind) => [1, 2, 3, 4].flatMap((n) => PACES_RPM.map((rpm) => makeReedRide(kind, n, rpm, seed)))),
  );
  const score = (eventsOf: (ride: ReedRide) => ReplayEvent[]): ReedFigures =>
    rides
      .map((ride) => judgeReedRide(ride, eventsOf(ride)))
      .reduce((a, b) => ({
        dropouts: a.dropouts + b.dropouts,
        firstSkipDropouts: a.firstSkipDropouts + b.firstSkipDropouts,
        falseSprints: a.falseSprints + b.falseSprints,
        errorRpm: Math.max(a.errorRpm, b.errorRpm),
        stopSteps: Math.max(a.stopSteps, b.stopSteps),
      }));
  return { holoseat: score(replayReedRide), baseline: score(byLastInterval) };
}

/** The section that `npm run bench` prints. */
export const REED_SECTION = {
  baseline: 'a counter that times the last pulse and stops after two steps of silence',
  rows(): [figure: string, holoseat: number, baseline: number, aim: string][] {
    const { holoseat, baseline } = scoreReeds();
    const figures = Object.keys(holoseat) as (keyof ReedFigures)[];
    return figures.map((figure) => [figure, holoseat[figure], baseline[figure], String(REED_AIMS[figure] ?? '')]);
  },
};

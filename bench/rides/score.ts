import { CadenceEngine } from '../../gateway/core/cadence/engine.js';
import { WASD } from '../../gateway/protocol/configuration.js';
import { replay, type ReplayEvent } from '../../gateway/sources/trace/replay.js';
import { judge, type Fault, type Finding, type Measure } from './judge.js';
import { RIDE_NAMES } from './plans.js';
import { makeRide, PULSES_PER_TURN, type Ride } from './ride.js';

/** Measures are means over all rides; faults are totals. */
export type RideFigures = Record<Measure | Fault, number>;

export interface RideScores {
  holoseat: RideFigures;
  /** When the sensor first shows the movement, on the same rides: no engine can be quicker. */
  firstEdge: Pick<RideFigures, 'startMs' | 'reverseMs'>;
}

/**
 * Quoted, not measured by this run: the 2018 firmware of modelb-llc/holoseat-pre-1.0 in simavr, on seeds 1, 2 and 3
 * without the busy-cpu ride. Its cadence never settles.
 */
export const ORIGINAL_FIRMWARE: RideFigures = {
  startMs: 150,
  stopMs: 89,
  reverseMs: 149,
  settleMs: Infinity,
  errorRpm: 12.9,
  dropouts: 241,
  falsePresses: 143,
  stuck: 8,
};

function figuresOf(findings: Finding[]): RideFigures {
  const valuesOf = (figure: Measure | Fault): number[] =>
    findings.flatMap(([name, value]) => (name === figure ? value : []));
  const total = (figure: Measure | Fault): number => valuesOf(figure).reduce((sum, value) => sum + value, 0);
  const mean = (figure: Measure): number => total(figure) / valuesOf(figure).length;
  return {
    startMs: mean('startMs'),
    stopMs: mean('stopMs'),
    reverseMs: mean('reverseMs'),
    settleMs: mean('settleMs'),
    errorRpm: mean('errorRpm'),
    dropouts: total('dropouts'),
    falsePresses: total('falsePresses'),
    stuck: total('stuck'),
  };
}

function throughHoloseat({ samples }: Ride): ReplayEvent[] {
  const sensor = { kind: 'tle4966', pulsesPerTurn: PULSES_PER_TURN, invertDirection: false } as const;
  return [...replay(new CadenceEngine(sensor), { configuration: WASD, stepsize: 2, enabled: true }, samples)];
}

/** A tap of the direction's key at every edge. */
const atEveryEdge = ({ samples }: Ride): ReplayEvent[] =>
  samples.slice(1).flatMap(({ ms, direction }) => [
    { ms, held: [direction ? 'w' : 's'] },
    { ms, held: [] },
  ]);

/** Rides every kind of ride once for each seed, in virtual time. */
export function scoreRides(seeds: readonly number[] = [1, 2, 3]): RideScores {
  const rides = seeds.flatMap((seed) => RIDE_NAMES.map((name) => makeRide(name, seed)));
  const score = (eventsOf: (ride: Ride) => ReplayEvent[]): RideFigures =>
    figuresOf(rides.flatMap((ride) => [...judge(ride, eventsOf(ride))]));
  const { startMs, reverseMs } = score(atEveryEdge);
  return { holoseat: score(throughHoloseat), firstEdge: { startMs, reverseMs } };
}

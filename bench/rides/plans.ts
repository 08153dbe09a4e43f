/** A number between `low` and `high`, by default 0 and 1. */
export type Random = (low?: number, high?: number) => number;

/** The rider ramps to `rpm`, then holds it. `rockDegrees` is the sway of a resting foot. */
export interface PlannedLeg {
  rpm: number;
  rampMs: number;
  holdMs: number;
  rockDegrees?: number;
}

export interface Plan {
  legs: PlannedLeg[];
  glitchesPerSecond?: number;
  weakMagnet?: boolean;
  stalls?: boolean;
}

/** Mulberry32. */
export function seededRandom(seed: number): Random {
  let state = seed >>> 0;
  return (low = 0, high = 1) => {
    state = (state + 0x6d2b79f5) >>> 0;
    let x = Math.imul(state ^ (state >>> 15), state | 1);
    x ^= x + Math.imul(x ^ (x >>> 7), x | 61);
    return low + (high - low) * (((x ^ (x >>> 14)) >>> 0) / 2 ** 32);
  };
}

const times = (count: number, make: (index: number) => PlannedLeg | PlannedLeg[]): PlannedLeg[] =>
  Array.from({ length: count }, (_, index) => make(index)).flat();

export const rest = (r: Random, rockDegrees = 0): PlannedLeg => ({
  rpm: 0,
  rampMs: r(200, 450),
  holdMs: rockDegrees ? 4000 : r(1200, 1800),
  rockDegrees,
});
const go = (r: Random, rpm: number, holdMs: number): PlannedLeg => ({ rpm, rampMs: r(300, 600), holdMs });
const cruise = (r: Random): PlannedLeg[] => [30, 45, 60, 80, 100, 120].map((rpm) => go(r, rpm * r(0.95, 1.05), 10_000));

export const PLANS = {
  cruise: (r) => ({ legs: cruise(r) }),
  crawl: (r) => ({ legs: [go(r, r(18, 22), 15_000), go(r, r(11, 13), 20_000)] }),
  'stop-go': (r) => ({ legs: times(16, (i) => [go(r, r(40, 95) * (i % 4 === 3 ? -1 : 1), r(2000, 4000)), rest(r)]) }),
  reverse: (r) => ({
    legs: times(12, (i) => ({ rpm: r(40, 75) * (i % 2 ? -1 : 1), rampMs: r(600, 1000), holdMs: 2500 })),
  }),
  sprint: (r) => ({ legs: times(10, (i) => go(r, i % 2 ? r(95, 115) : r(50, 65), 5000)) }),
  rocking: (r) => ({ legs: times(10, () => [go(r, r(45, 70), r(1500, 2500)), rest(r, r(2, 4))]) }),
  glitches: (r) => ({ legs: times(5, () => [go(r, r(45, 90), 8000), rest(r)]), glitchesPerSecond: 2 }),
  'weak-magnet': (r) => ({ legs: cruise(r), weakMagnet: true }),
  'busy-cpu': (r) => ({ legs: cruise(r), stalls: true }),
} satisfies Record<string, (r: Random) => Plan>;

export type RideName = keyof typeof PLANS;
export const RIDE_NAMES = Object.keys(PLANS) as RideName[];

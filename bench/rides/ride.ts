// Synthetic rides with known truth: a rider, an imperfect 18-pulse ring and a TLE4966.
import type { Sample } from '../../gateway/core/cadence/sensor.js';
import { PLANS, rest, RIDE_NAMES, seededRandom, type Plan, type Random, type RideName } from './plans.js';

export const PULSES_PER_TURN = 18;
const BOUNDARIES = 2 * PULSES_PER_TURN;
const STEP_MS = 0.05;
const HYSTERESIS_DEGREES = 0.2;

/** What the rider really did: a ramp from `fromRpm` that reaches `rpm` at `steadyMs`. */
export interface Leg {
  startMs: number;
  steadyMs: number;
  endMs: number;
  fromRpm: number;
  rpm: number;
}

export interface Ride {
  name: RideName;
  samples: Sample[];
  legs: Leg[];
}

const wrap = (cell: number): number => ((cell % BOUNDARIES) + BOUNDARIES) % BOUNDARIES;

/** The angle of each pole boundary, on a ring with misplaced magnets and a lopsided duty cycle. */
function makeRing(r: Random): (cell: number) => number {
  const duty = r(-0.7, 0.7);
  const misplaced = Array.from({ length: BOUNDARIES }, (_, cell) => r(-0.8, 0.8) + (cell % 2 ? duty : 0));
  return (cell) => (cell * 360) / BOUNDARIES + (misplaced[wrap(cell)] ?? 0);
}

/** About once a second the reader stalls for 5 to 30 ms, then sees only the pins' latest levels. */
function readLate(samples: Sample[], r: Random): Sample[] {
  const seen: Sample[] = [];
  let [fromMs, untilMs] = [1000, 1000];
  for (const sample of samples) {
    while (sample.ms > untilMs) {
      fromMs = untilMs + r(200, 1800);
      untilMs = fromMs + r(5, 30);
    }
    const ms = sample.ms >= fromMs ? untilMs : sample.ms;
    if (seen.at(-1)?.ms === ms) seen.pop();
    seen.push({ ...sample, ms });
  }
  return seen;
}

export function makeRide(name: RideName, seed: number): Ride {
  const r = seededRandom(seed * 7919 + RIDE_NAMES.indexOf(name));
  return { name, ...ridePlan(PLANS[name](r), r) };
}

export function ridePlan(plan: Plan, r: Random): Omit<Ride, 'name'> {
  const boundary = makeRing(r);
  const weakCell = plan.weakMagnet ? Math.floor(r(2, 33)) : undefined;
  // Legs push twice a turn, and a light flywheel does not hide it.
  const [ripple, phase] = [r(0.1, 0.25), r(0, 2 * Math.PI)];
  const glitchOdds = ((plan.glitchesPerSecond ?? 0) * STEP_MS) / 1000;

  let [ms, fromRpm, angle, cell] = [0, 0, r(2, 8), 0];
  let pins: Omit<Sample, 'ms'> = { speed: 0, direction: 1 };
  const samples: Sample[] = [{ ms, ...pins }];
  const legs: Leg[] = [];
  for (const leg of [{ rpm: 0, rampMs: 0, holdMs: 500, rockDegrees: 0 }, ...plan.legs, rest(r)]) {
    const startMs = ms;
    for (; ms < startMs + leg.rampMs + leg.holdMs; ms += STEP_MS) {
      const intoMs = ms - startMs;
      const rpm = intoMs < leg.rampMs ? fromRpm + ((leg.rpm - fromRpm) * intoMs) / leg.rampMs : leg.rpm;
      const push = (1 + ripple * Math.sin((angle * Math.PI) / 90 + phase)) / Math.sqrt(1 - ripple ** 2);
      angle += rpm * 0.006 * push * STEP_MS;
      const restingMs = intoMs - leg.rampMs - 500;
      const sway = leg.rockDegrees && restingMs > 0 ? leg.rockDegrees * Math.sin((restingMs / 700) * 2 * Math.PI) : 0;
      const ahead = angle + sway > boundary(cell + 1) + HYSTERESIS_DEGREES;
      const move = Number(ahead) - Number(angle + sway < boundary(cell) - HYSTERESIS_DEGREES);
      cell += move;
      const flipped = pins.speed ? 0 : 1;
      if (move && wrap(cell) !== weakCell && wrap(cell) % 2 === flipped) {
        pins = { speed: flipped, direction: ahead ? 1 : 0 };
        samples.push({ ms, ...pins });
      } else if (r() < glitchOdds) {
        samples.push({ ms, ...pins, speed: flipped });
        ms += r(0.1, 0.4);
        samples.push({ ms, ...pins });
      }
    }
    legs.push({ startMs, steadyMs: startMs + leg.rampMs, endMs: ms, fromRpm, rpm: leg.rpm });
    fromRpm = leg.rpm;
  }
  samples.push({ ms, ...pins });
  return { samples: plan.stalls ? readLate(samples, r) : samples, legs };
}

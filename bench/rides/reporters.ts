// What wireless sensors and smart bikes would report of a ride on the ring.
import { encodeCsc, encodeIndoorBike, encodePower } from '../../gateway/core/cycling/encode.js';
import { CHARACTERISTIC } from '../../gateway/core/cycling/gatt.js';
import type { Random } from './plans.js';
import { PULSES_PER_TURN, type Ride } from './ride.js';

export interface Report {
  ms: number;
  characteristic: number;
  value: Buffer;
}

type Pedalling = Omit<Ride, 'name'>;
type Reporter = (ride: Pedalling, r: Random) => Report[];

/** A cadence that fades keeps this much of itself from one second to the next. */
const FADE = 0.6;
const FALSE_ZERO_ODDS = 0.03;

/** One report in ten waits for the air or the processor. */
const late = (r: Random): number => (r() < 0.1 ? r(100, 350) : r(5, 50));

function ticksMs({ legs }: Pedalling, r: Random, everyMs = 1000): number[] {
  const firstMs = r(0, everyMs);
  return Array.from({ length: (legs.at(-1)?.endMs ?? 0) / everyMs }, (_, i) => firstMs + i * everyMs);
}

const turnsMs = ({ samples }: Pedalling): number[] =>
  samples.slice(1, -1).flatMap(({ ms }, i) => (i % (2 * PULSES_PER_TURN) === PULSES_PER_TURN ? ms : []));

function counter(ride: Pedalling, r: Random, timesMs: number[], kind: 'csc' | 'power' = 'csc'): Report[] {
  const turns = turnsMs(ride);
  const [firstCount, clockMs, pace] = [65_536 - Math.floor(r(5, 90)), r(0, 64_000), r(0.9995, 1.0005)];
  return timesMs.map((ms) => {
    const count = turns.findLastIndex((turnMs) => turnMs <= ms);
    const crank = { turns: firstCount + count, lastTurnMs: clockMs + pace * (turns[count] ?? -20_000) };
    return kind === 'csc'
      ? { ms: ms + late(r), characteristic: CHARACTERISTIC.cscMeasurement, value: encodeCsc(crank) }
      : { ms: ms + late(r), characteristic: CHARACTERISTIC.powerMeasurement, value: encodePower(0, crank) };
  });
}

function smartBike(ride: Pedalling, r: Random, fade: number): Report[] {
  let [cadenceRpm, wasFalse] = [0, true];
  return ticksMs(ride, r).map((ms) => {
    const leg = ride.legs.find(({ endMs }) => ms < endMs);
    const part = leg && ms < leg.steadyMs ? (ms - leg.startMs) / (leg.steadyMs - leg.startMs) : 1;
    const rpm = leg ? leg.fromRpm + (leg.rpm - leg.fromRpm) * part : 0;
    const isSteady = Math.abs(rpm - cadenceRpm) < 3;
    cadenceRpm = rpm || (cadenceRpm > 10 ? cadenceRpm * fade : 0);
    wasFalse = !wasFalse && isSteady && r() < FALSE_ZERO_ODDS;
    const sent = wasFalse ? { cadenceRpm: 0, watts: 0 } : { cadenceRpm, watts: 1.5 * rpm };
    const value = encodeIndoorBike({ ...sent, speedKmh: cadenceRpm / 3 });
    return { ms: ms + late(r), characteristic: CHARACTERISTIC.indoorBikeData, value };
  });
}

export const REPORTERS = {
  'each second': (ride, r) => counter(ride, r, ticksMs(ride, r)),
  'each turn': (ride, r) => counter(ride, r, [0, ...turnsMs(ride)]),
  'twice a second': (ride, r) => counter(ride, r, ticksMs(ride, r, 500), 'power'),
  FTMS: (ride, r) => smartBike(ride, r, 0),
  'FTMS, fading': (ride, r) => smartBike(ride, r, FADE),
  'all at once': (ride, r) =>
    [
      ...counter(ride, r, ticksMs(ride, r)),
      ...counter(ride, r, ticksMs(ride, r), 'power'),
      ...smartBike(ride, r, FADE),
    ].sort((a, b) => a.ms - b.ms),
} satisfies Record<string, Reporter>;

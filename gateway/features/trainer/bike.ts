import { encodeCsc, encodeIndoorBike, encodePower, type CrankCount } from '../../core/cycling/encode.js';
import { CHARACTERISTIC } from '../../core/cycling/gatt.js';
import { estimatedWatts, type PowerEstimate } from '../../protocol/commands/trainer.js';

/** FTMS demands a speed, so it is that of one middling gear. */
const METRES_PER_TURN = 5.5;

/** Each measurement's value, by its characteristic. */
export type Measurements = ReadonlyMap<number, Buffer>;

/** The bike that games see. It needs no timer: each call fills in the time since the last. */
export class Bike {
  /** From a bike with a power meter. It stands in for the estimate. */
  measuredWatts: number | undefined;
  private cadenceRpm = 0;
  private lastMs = 0;
  private partOfTurn = 0;
  private readonly crank: CrankCount = { turns: 0, lastTurnMs: 0 };

  /** No field can say "backwards", so that counts as coasting, as it does with a freewheel. */
  pedal(nowMs: number, cadenceRpm: number): void {
    this.advance(nowMs);
    this.cadenceRpm = Math.max(cadenceRpm, 0);
  }

  measure(nowMs: number, curve: PowerEstimate): Measurements {
    this.advance(nowMs);
    const { cadenceRpm, crank } = this;
    const watts = this.measuredWatts ?? estimatedWatts(curve, cadenceRpm);
    const speedKmh = (cadenceRpm * 60 * METRES_PER_TURN) / 1000;
    return new Map([
      [CHARACTERISTIC.indoorBikeData, encodeIndoorBike({ speedKmh, cadenceRpm, watts })],
      [CHARACTERISTIC.powerMeasurement, encodePower(watts, crank)],
      [CHARACTERISTIC.cscMeasurement, encodeCsc(crank)],
    ]);
  }

  private advance(nowMs: number): void {
    const turns = this.partOfTurn + (this.cadenceRpm * (nowMs - this.lastMs)) / 60_000;
    this.lastMs = nowMs;
    this.partOfTurn = turns % 1;
    if (turns < 1) return;
    this.crank.turns += Math.floor(turns);
    this.crank.lastTurnMs = nowMs - (this.partOfTurn * 60_000) / this.cadenceRpm;
  }
}

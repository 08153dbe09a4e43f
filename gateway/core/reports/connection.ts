import { decodeMeasurement } from '../cycling/decode.js';
import { CHARACTERISTIC } from '../cycling/gatt.js';
import { LAYOUTS, type Measurement } from '../cycling/layouts.js';
import { Lead } from './lead.js';
import { Meters } from './meters.js';
import { RateTrack } from './rate-track.js';
import type { Track } from './track.js';
import { TurnTrack } from './turn-track.js';

export type ReportFault = 'speed-mode' | 'unreadable';

/** Each bad packet adds a doubt and each good one takes one away. With more than one, no movement starts. */
const DOUBTS = { tolerated: 1, most: 4 };
const SPEED_MODE_REPORTS = 5;
/** How long a cadence may stay at nothing under power before it is taken for a dummy. */
const DUMMY_CADENCE_MS = 4000;
/** A stand-in for cadence: a middling effort, and a middling gear. */
const WATTS_PER_RPM = 1.5;
const KMH_PER_RPM = 0.33;
const STAND_IN_RPM = { least: 30, most: 120 };
/** Less is a meter's noise, or a wheel that is nudged. */
const LEAST = { watts: 5, speedKmh: 2 };

/** All that has been learnt from a bike's reports since it connected. */
export class Connection {
  readonly meters = new Meters();
  private readonly lead = new Lead();
  private readonly csc = new TurnTrack();
  private readonly powerCrank = new TurnTrack();
  private readonly cadence = new RateTrack();
  private readonly meterPower = new RateTrack();
  private readonly bikePower = new RateTrack();
  private readonly speed = new RateTrack();
  private readonly doubts = new Map<number, number>();
  private offersCadence = false;
  private offersEffort = false;
  private pushingSinceMs: number | undefined;
  private wheel: { turns: number; reportsAlone: number } | undefined;
  private countsCrank = false;

  get leader(): Track | undefined {
    return this.lead.track;
  }

  get fault(): ReportFault | undefined {
    if (this.leader) return undefined;
    const hasOtherSign = this.countsCrank || this.hasShownCadence || this.offersEffort;
    if (!hasOtherSign && (this.wheel?.reportsAlone ?? 0) >= SPEED_MODE_REPORTS) return 'speed-mode';
    const doubts = [...this.doubts.values()];
    return doubts.includes(DOUBTS.most) && doubts.every((each) => each > DOUBTS.tolerated) ? 'unreadable' : undefined;
  }

  /** The first release among all tracks, since one that is not leading may have to take over. */
  get nextReleaseMs(): number {
    return Math.min(...this.tracks.map(({ releaseMs }) => releaseMs ?? Infinity));
  }

  private get tracks(): Track[] {
    return [this.csc, this.powerCrank, this.cadence, this.meterPower, this.bikePower, this.speed];
  }

  private get hasShownCadence(): boolean {
    return [this.csc, this.powerCrank, this.cadence].some(({ movedMs }) => movedMs > -Infinity);
  }

  take(characteristic: number, value: Uint8Array, ms: number): void {
    if (!LAYOUTS.has(characteristic)) return;
    const measurement = decodeMeasurement(characteristic, value);
    const doubts = this.doubts.get(characteristic) ?? 0;
    const trusted = doubts <= DOUBTS.tolerated;
    const isGood = measurement !== undefined && this.takeTurns(ms, characteristic, measurement, trusted);
    this.doubts.set(characteristic, Math.max(0, Math.min(doubts + (isGood ? -1 : 1), DOUBTS.most)));
    if (!isGood) return;
    if (trusted) this.meters.take(ms, characteristic, measurement);
    const { cadenceRpm } = measurement;
    if (cadenceRpm !== undefined) {
      this.offersCadence = true;
      this.cadence.take(ms, cadenceRpm, this.meters.unpowered, trusted);
    }
    this.takeEffort(ms, characteristic, measurement, trusted);
    if (characteristic === CHARACTERISTIC.cscMeasurement) this.takeWheel(measurement);
    this.release(ms);
  }

  release(nowMs: number): void {
    this.lead.update(nowMs, this.tracks);
  }

  private takeTurns(ms: number, characteristic: number, measurement: Measurement, trusted: boolean): boolean {
    const { crankTurns, crankTicks } = measurement;
    if (crankTurns === undefined || crankTicks === undefined) return true;
    this.offersCadence = true;
    // In speed mode some sensors still set the crank's flag, over zeros.
    this.countsCrank ||= crankTurns > 0;
    const track = characteristic === CHARACTERISTIC.cscMeasurement ? this.csc : this.powerCrank;
    return track.take(ms, crankTurns, crankTicks, trusted);
  }

  /** For trainers that send no cadence. Power comes before speed, which a flywheel keeps up after the legs stop. */
  private takeEffort(ms: number, characteristic: number, { watts, speedKmh }: Measurement, trusted: boolean): void {
    if (this.hasShownCadence) {
      this.meterPower.releaseMs = this.bikePower.releaseMs = this.speed.releaseMs = undefined;
      return;
    }
    if (watts === undefined && speedKmh === undefined) return;
    this.offersEffort = true;
    const [pushes, rolls] = [(watts ?? 0) >= LEAST.watts, (speedKmh ?? 0) >= LEAST.speedKmh];
    const { watts: meteredWatts } = this.meters.readings;
    this.pushingSinceMs = (meteredWatts ?? 0) < LEAST.watts ? undefined : (this.pushingSinceMs ?? ms);
    const standsIn = trusted && (!this.offersCadence || ms - (this.pushingSinceMs ?? ms) >= DUMMY_CADENCE_MS);

    if (watts !== undefined) {
      const rpm = Math.max(STAND_IN_RPM.least, Math.min(watts / WATTS_PER_RPM, STAND_IN_RPM.most));
      const track = characteristic === CHARACTERISTIC.powerMeasurement ? this.meterPower : this.bikePower;
      track.take(ms, pushes ? rpm : 0, false, standsIn);
    }
    if (meteredWatts !== undefined) this.speed.releaseMs = undefined;
    else if (speedKmh !== undefined) this.speed.take(ms, rolls ? speedKmh / KMH_PER_RPM : 0, true, standsIn);
  }

  private takeWheel({ wheelTurns: turns }: Measurement): void {
    if (turns === undefined || turns === this.wheel?.turns) return;
    this.wheel = { turns, reportsAlone: this.wheel ? this.wheel.reportsAlone + 1 : 0 };
  }
}

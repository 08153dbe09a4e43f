import type { SensorKind } from '../../core/cadence/sensor.js';
import type { Sensor, SensorListener, PinStatus } from '../pulses.js';

const RPM_PER_S = 200;
const LONGEST_STEP_MS = 10;

/** What the rider does when left alone, over and over. */
const PROGRAMME = [
  { rpm: 60, forMs: 5000 },
  { rpm: 100, forMs: 4000 },
  { rpm: 0, forMs: 2000 },
  { rpm: -45, forMs: 3000 },
  { rpm: 0, forMs: 2000 },
] as const;

/** Legs, a tone ring and a TLE4966 in software. It gives only pin levels, as the real sensor does. */
export class VirtualRider implements Sensor {
  readonly kind: SensorKind = 'tle4966';
  targetRpm = 0;
  /** Turns of the crank, in either direction. */
  turns = 0;
  /** The present pace, which follows the target. */
  rpm = 0;
  /** In poles; the speed pin changes at each whole number. */
  private position = 0.5;
  private listener: SensorListener | undefined;
  private stepTimer: NodeJS.Timeout | undefined;
  private programmeTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly pulsesPerTurn: number,
    private readonly onChange: () => void,
  ) {}

  get auto(): boolean {
    return this.programmeTimer !== undefined;
  }

  start(listener: SensorListener): Promise<void> {
    this.listener = listener;
    listener.onSample({ ms: performance.now(), speed: 0, direction: 1 });
    this.rideAlone();
    return Promise.resolve();
  }

  status(): PinStatus {
    return { state: 'ok' };
  }

  stop(): void {
    clearTimeout(this.programmeTimer);
    clearTimeout(this.stepTimer);
  }

  rideAlone(leg = 0): void {
    const { rpm, forMs } = PROGRAMME[leg] ?? PROGRAMME[0];
    clearTimeout(this.programmeTimer);
    this.programmeTimer = setTimeout(() => this.rideAlone((leg + 1) % PROGRAMME.length), forMs);
    this.aim(rpm);
  }

  pedalAt(rpm: number): void {
    clearTimeout(this.programmeTimer);
    this.programmeTimer = undefined;
    this.aim(rpm);
  }

  private aim(rpm: number): void {
    this.targetRpm = rpm;
    if (!this.stepTimer) this.step(performance.now());
    this.onChange();
  }

  private step(sinceMs: number): void {
    const nowMs = performance.now();
    const most = (RPM_PER_S * (nowMs - sinceMs)) / 1000;
    this.rpm += Math.max(-most, Math.min(most, this.targetRpm - this.rpm));
    const polesPerMs = (this.rpm * 2 * this.pulsesPerTurn) / 60_000;
    const pole = Math.floor(this.position);
    this.position += polesPerMs * (nowMs - sinceMs);
    this.turns += (Math.abs(this.rpm) * (nowMs - sinceMs)) / 60_000;

    const reached = Math.floor(this.position);
    // Each edge is given the time it was due, so the ride stays even when timers are late on a busy PC.
    const way = Math.sign(reached - pole);
    for (let entered = pole; entered !== reached;) {
      entered += way;
      const sinceEdgeMs = (this.position - (way > 0 ? entered : entered + 1)) / polesPerMs;
      this.listener?.onSample({ ms: nowMs - sinceEdgeMs, speed: entered % 2 ? 1 : 0, direction: way > 0 ? 1 : 0 });
    }
    if (way) this.onChange();
    const toEdgeMs = Math.abs((reached + (polesPerMs > 0 ? 1 : 0) - this.position) / polesPerMs);
    const moving = this.rpm !== 0 || this.targetRpm !== 0;
    this.stepTimer = moving
      ? setTimeout(() => this.step(nowMs), Math.min(Math.ceil(toEdgeMs), LONGEST_STEP_MS))
      : undefined;
  }
}

import type { Sample, SensorKind } from '../../core/cadence/sensor.js';
import type { Sensor, SensorListener } from '../pulses.js';

/** The share of a magnet's step for which it closes the switch. */
const CLOSED_SHARE = 0.1;
/** A longer time between two of the ring's edges is a rest, not the time that the crank took. */
const REST_MS = 1000;

/** Puts either kind of sensor on the simulator's rider, who pedals on while one is exchanged for another. */
export class VirtualBike {
  private fitted: { kind: SensorKind; listener: SensorListener } | undefined;
  private last: Sample | undefined;
  /** In magnets. The switch closes at each whole number, whichever way the crank turns. */
  private position = 0.5;

  constructor(
    private readonly rider: Sensor,
    private readonly ringPulsesPerTurn: number,
    /** The reed switch has as many as the gateway is set for. */
    private readonly magnets: () => number,
  ) {}

  /** The rider needs no sensor, since a wireless bike may be what follows it. */
  startRider(): Promise<void> {
    return this.rider.start({ onSample: (sample) => this.follow(sample), onStatus() {} });
  }

  sensor(kind: SensorKind): Sensor {
    return {
      kind,
      start: async (listener) => {
        this.fitted = { kind, listener };
        if (this.last) this.announce(this.last);
        else await this.startRider();
      },
      status: () => this.rider.status(),
      stop: () => (this.fitted = undefined),
    };
  }

  private announce(ring: Sample): void {
    this.position = 0.5;
    const levels = this.fitted?.kind === 'reed' ? ({ speed: 1, direction: 1 } as const) : ring;
    this.fitted?.listener.onSample({ ...levels, ms: performance.now() });
  }

  private follow(sample: Sample): void {
    const { last, fitted } = this;
    this.last = sample;
    if (!last) this.announce(sample);
    else if (fitted?.kind !== 'reed') fitted?.listener.onSample(sample);
    else this.turnOnePole(sample.ms, sample.ms - last.ms > REST_MS ? 0 : sample.ms - last.ms, fitted.listener);
  }

  /** The switch's edges fall between the ring's, so each is given the time at which the crank passed it. */
  private turnOnePole(endMs: number, tookMs: number, listener: SensorListener): void {
    const from = this.position;
    const to = (this.position += this.magnets() / (2 * this.ringPulsesPerTurn));
    const cross = (place: number, speed: 0 | 1): void => {
      if (place <= from || place > to) return;
      listener.onSample({ ms: endMs - (tookMs * (to - place)) / (to - from), speed, direction: 1 });
    };
    for (let magnet = Math.floor(from); magnet <= to; magnet++) {
      cross(magnet, 0);
      cross(magnet + CLOSED_SHARE, 1);
    }
  }
}

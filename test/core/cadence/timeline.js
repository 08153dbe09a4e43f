import { CadenceEngine } from '#gateway/core/cadence/engine.js';
import { WASD } from '#gateway/protocol/configuration.js';
import { replay } from '#gateway/sources/trace/replay.js';

/** Writes what a sensor's pins do, step by step, and plays it through the engine in virtual time. */
export class Timeline {
  samples = [{ ms: 0, speed: 1, direction: 1 }];
  ms = 0;
  /** Steps of the crank so far, seen by the sensor or not. */
  steps = 0;

  constructor({ kind = 'tle4966', pulsesPerTurn = 18, invertDirection = false } = {}) {
    this.sensor = { kind, pulsesPerTurn, invertDirection };
    this.stepsPerTurn = pulsesPerTurn * (kind === 'reed' ? 1 : 2);
  }

  wait(ms) {
    this.ms += ms;
    return this;
  }

  /** An interrupt that finds the pins as they were. */
  repeat() {
    this.samples.push({ ...this.samples.at(-1), ms: this.ms });
    return this;
  }

  /** Flips the speed pin, `afterMs` from now. */
  flip(direction = this.samples.at(-1).direction, afterMs = 0) {
    this.samples.push({ ms: this.ms + afterMs, speed: this.samples.at(-1).speed ^ 1, direction });
    return this;
  }

  /** Steady pedalling. `lose(step)` picks steps that the sensor does not show; `bounceMs` makes every edge bounce. */
  pedal(rpm, turns, { lose = () => false, bounceMs } = {}) {
    const stepMs = 60_000 / Math.abs(rpm) / this.stepsPerTurn;
    const flipsMs = this.sensor.kind === 'reed' ? [0, stepMs / 4] : [0];
    for (let left = Math.round(turns * this.stepsPerTurn); left > 0; left--) {
      this.wait(stepMs);
      if (lose(this.steps++)) continue;
      for (const afterMs of flipsMs) {
        this.flip(Number(rpm > 0), afterMs);
        if (bounceMs) this.flip(undefined, afterMs + bounceMs).flip(undefined, afterMs + 2 * bounceMs);
      }
    }
    return this;
  }

  play(sensor = this.sensor) {
    return play(sensor, this.samples);
  }
}

/** `keys` lists each change of the held key, with '' for a release, and `keysMs` when it came. */
export function play(sensor, samples) {
  const engine = new CadenceEngine(sensor);
  const events = [...replay(engine, { configuration: WASD, stepsize: 2, enabled: true }, samples)];
  const changes = events.filter(({ held }) => held);
  const cadences = events.filter(({ held }) => !held);
  return {
    events,
    keys: changes.map(({ held }) => held.join()),
    keysMs: changes.map(({ ms }) => ms),
    cadences: cadences.map(({ cadence }) => cadence),
    cadencesUntil: (endMs) => cadences.filter(({ ms }) => ms <= endMs).map(({ cadence }) => cadence),
    turnsReported: cadences.reduce(
      (sum, { ms, cadence }, i) => sum + (cadence * ((cadences[i + 1]?.ms ?? ms) - ms)) / 60_000,
      0,
    ),
    counters: engine.counters,
    ring: engine.ring(),
  };
}

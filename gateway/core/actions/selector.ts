import type { Device } from '../../protocol/actions.js';
import type { CadenceResponse, Configuration, Direction } from '../../protocol/configuration.js';
import type { Motion } from '../source.js';

const HYSTERESIS_RPM = 5;
const STEP_MS = 50;

export interface SelectorSettings {
  configuration: Configuration;
  stepsize: number;
  enabled: boolean;
}

export interface Held {
  device: Device;
  /** As the configuration spells them. */
  actions: readonly string[];
  /** 0 to 1, for sticks and mouse motion. */
  strength: number;
}

export const NOTHING_HELD: Held = { device: 'keyboard', actions: [], strength: 0 };

function responseFor({ responses }: Direction, rpm: number, heldTrigger = -1): CadenceResponse | undefined {
  let best: CadenceResponse | undefined;
  for (const response of responses) {
    const trigger = response.triggerCadence;
    // Those under the held one have been reached too, and each lets go only under its own trigger.
    const reached = rpm >= trigger || (trigger <= heldTrigger && rpm > trigger - HYSTERESIS_RPM);
    if (reached && (!best || trigger > best.triggerCadence)) best = response;
  }
  return best;
}

const covers = (a: Held, b: Held): boolean =>
  b.actions.every((action) => a.device === b.device && a.actions.includes(action));

/** Chooses what to hold for the legs' motion. Pure: time comes in as an argument. */
export class Selector {
  held = NOTHING_HELD;
  /** When to call `update` again, if a release is waiting for the shortest press to pass. */
  deadlineMs: number | undefined;
  /** The one that `held` was chosen from, which the shortest press can make outlast a change. */
  configuration: Configuration | undefined;
  private direction: Motion['direction'] = 0;
  private trigger: number | undefined;
  private pressedMs = -Infinity;

  update(nowMs: number, motion: Motion, { configuration, stepsize, enabled }: SelectorSettings): void {
    const reversed = motion.direction * this.direction < 0;
    const rpm = Math.abs(motion.cadenceRpm);
    const side = motion.direction < 0 ? configuration.reverse : configuration.forward;
    const response =
      enabled && motion.direction ? responseFor(side, rpm, reversed ? undefined : this.trigger) : undefined;
    const wanted: Held = response
      ? {
          device: side.hid,
          actions: response.actions,
          strength: side.fullCadence ? Math.min(1, rpm / side.fullCadence) : 1,
        }
      : NOTHING_HELD;

    const earliestReleaseMs = this.pressedMs + stepsize * STEP_MS;
    const tooSoon = enabled && !reversed && nowMs < earliestReleaseMs && !covers(wanted, this.held);
    this.deadlineMs = tooSoon ? earliestReleaseMs : undefined;
    if (tooSoon) return;

    if (!covers(this.held, wanted)) this.pressedMs = nowMs;
    this.held = wanted;
    this.configuration = configuration;
    this.direction = motion.direction;
    this.trigger = response?.triggerCadence;
  }
}

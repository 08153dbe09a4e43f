import type { Device } from '../../protocol/actions.js';
import type { CadenceResponse, Configuration, Direction, Side } from '../../protocol/configuration.js';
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
  /** 0 to 1, for sticks, triggers and mouse motion. */
  strength: number;
  /** Those of `actions` that are a tap of `onEnter` or `onLeave`. They go all the way, whatever the cadence. */
  toggling?: readonly string[];
}

/** A response, and where it stands. */
export interface Choice {
  configuration: Configuration;
  side: Side;
  response: CadenceResponse;
}

export const shortestPressMs = ({ stepsize }: SelectorSettings): number => stepsize * STEP_MS;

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

function strengthAt(rpm: number, { fullCadence, minDeflection = 0 }: Direction): number {
  if (!fullCadence) return 1;
  const least = minDeflection / 100;
  return Math.min(1, least + ((1 - least) * rpm) / fullCadence);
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
  private response: CadenceResponse | undefined;
  private pressedMs = -Infinity;

  /** The highest response reached. If it has `tapsPerTurn`, its actions are not in `held`. */
  get choice(): Choice | undefined {
    const { configuration, response } = this;
    return configuration && response && { configuration, side: this.direction < 0 ? 'reverse' : 'forward', response };
  }

  /** For a press that reached the PC later than it was chosen. */
  restartPress(nowMs: number): void {
    this.pressedMs = nowMs;
  }

  update(nowMs: number, motion: Motion, settings: SelectorSettings): void {
    const { configuration, enabled } = settings;
    const reversed = motion.direction * this.direction < 0;
    const rpm = Math.abs(motion.cadenceRpm);
    const side = motion.direction < 0 ? configuration.reverse : configuration.forward;
    const response =
      enabled && motion.direction
        ? responseFor(side, rpm, reversed ? undefined : this.response?.triggerCadence)
        : undefined;
    const wanted: Held = response
      ? {
          device: side.hid,
          actions: response.tapsPerTurn ? NOTHING_HELD.actions : response.actions,
          strength: strengthAt(rpm, side),
        }
      : NOTHING_HELD;

    const earliestReleaseMs = this.pressedMs + shortestPressMs(settings);
    const tooSoon = enabled && !reversed && nowMs < earliestReleaseMs && !covers(wanted, this.held);
    this.deadlineMs = tooSoon ? earliestReleaseMs : undefined;
    if (tooSoon) return;

    if (!covers(this.held, wanted)) this.pressedMs = nowMs;
    this.held = wanted;
    this.configuration = configuration;
    this.direction = motion.direction;
    this.response = response;
  }
}

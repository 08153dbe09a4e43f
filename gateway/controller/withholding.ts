import { isHarmless, isHarmlessKey, restrictedIn, sideOf, togglesRestricted } from '../core/access/keys.js';
import type { Held } from '../core/actions/selector.js';
import type { Motion } from '../core/source.js';
import type { HidState } from '../core/hid/state.js';
import type { Device } from '../protocol/actions.js';
import type { CadenceResponse, Configuration } from '../protocol/configuration.js';
import { FIRST_MODIFIER } from '../protocol/keys.js';

/** Longer than the wait for an edge of a slow reed switch. */
const SURE_REST_MS = 2000;

const usagesIn = ({ modifiers, keys }: HidState): number[] => [
  ...[...Array(8).keys()].filter((bit) => modifiers & (1 << bit)).map((bit) => FIRST_MODIFIER + bit),
  ...keys,
];

/** What the rider is doing. `extraInputs` is what the pad and the lean would send by themselves. */
interface Rider {
  motion: Motion;
  sinceSignalMs: number;
  extraInputs: HidState;
}

/**
 * Keeps restricted actions up until the rider has let go of what works them. Without it a guest could type a command
 * with use_configuration, and have the owner's Enter confirm it by leaving.
 */
export class Withholding {
  pedals = false;
  extraInputs = false;
  /** Only the responses that tap a restricted action on entering or leaving. `pedals` covers those too. */
  toggles = false;
  /** A guest's sensor settings can make turning pedals read as resting. */
  trustsSensor = true;

  get active(): boolean {
    return this.pedals || this.extraInputs || this.toggles;
  }

  set(active: boolean): void {
    this.pedals = this.extraInputs = this.toggles = active;
  }

  watch({ motion, sinceSignalMs, extraInputs }: Rider, configuration: Configuration): void {
    const side = motion.direction < 0 ? 'reverse' : 'forward';
    const resting = !motion.direction && (this.trustsSensor || sinceSignalMs >= SURE_REST_MS);
    const onHarmlessSide = motion.direction !== 0 && !restrictedIn(configuration).some((use) => sideOf(use) === side);
    if (resting || onHarmlessSide) this.pedals = this.toggles = false;
    if (!extraInputs.mouseButtons && usagesIn(extraInputs).every(isHarmlessKey)) this.extraInputs = false;
  }

  /** A toggle is withheld whole, by not entering it, so that it stays in step. */
  admits(device: Device, response: CadenceResponse): boolean {
    return !((this.pedals || this.toggles) && togglesRestricted(device, response));
  }

  /** What may be sent of what the pedals hold. */
  filter(held: Held): Held {
    if (!this.pedals) return held;
    const isAdmitted = (name: string): boolean => held.toggling?.includes(name) || isHarmless(held.device, name);
    return { ...held, actions: held.actions.filter(isAdmitted) };
  }
}

import { isDeepStrictEqual } from 'node:util';
import type { Device } from '../../protocol/actions.js';
import { byTrigger, type CadenceResponse } from '../../protocol/configuration.js';
import type { Choice } from './selector.js';

/** What stands between a tap and the PC. */
export interface TapGate {
  /** From when a tap would arrive; Infinity while the PC is out of reach. */
  readonly openFromMs: number;
  /** Grows with each sign that the PC is getting what is sent. */
  readonly receipts: number;
  /** A response that is not admitted is neither entered nor left. */
  admits(device: Device, response: CadenceResponse): boolean;
}

export const OPEN_GATE: TapGate = { openFromMs: -Infinity, receipts: 0, admits: () => true };

/** A chord to tap, and the response and field that it comes from. */
export interface Tap extends Choice {
  field: 'onEnter' | 'onLeave' | 'actions';
  chord: readonly string[];
}

/** A change of configuration that leaves a direction as it was is no change to the rider who pedals that way. */
export const sameDirection = (a: Choice, b: Pick<Choice, 'configuration' | 'side'>): boolean =>
  a.side === b.side &&
  (a.configuration === b.configuration || isDeepStrictEqual(a.configuration[a.side], b.configuration[b.side]));

const triggerOf = ({ response }: Choice): number => response.triggerCadence;

/** Whether `entry` is `reached`, or a response under it. */
export const isWithin = (entry: Choice, reached: Choice | undefined): boolean =>
  reached !== undefined && sameDirection(entry, reached) && triggerOf(entry) <= triggerOf(reached);

export const tapOf = (choice: Choice, field: Tap['field']): Tap => ({
  ...choice,
  field,
  chord: choice.response[field] ?? [],
});

/**
 * Which responses the PC has seen entered. There is no queue of taps: the next is whichever brings the PC nearer to
 * what the legs do now. So entering and leaving alternate, and a tap that is outdated before its turn is never sent.
 */
export class Toggles {
  /** All of one direction, since the former's are left before another's are entered. */
  entered: readonly Choice[] = [];
  /** How things stood before the taps that the PC has given no sign of since. */
  private unconfirmed: { receipts: number; entered: readonly Choice[] } | undefined;

  constructor(private readonly gate: TapGate) {}

  /** The tap that is due, where `reached` is the highest response reached. It stays due until `noteSent`. */
  next(reached: Choice | undefined, mayEnter: boolean): Tap | undefined {
    if (this.unconfirmed && this.gate.openFromMs === Infinity) {
      // A dead link is noticed only after a while, and what was tapped into it meanwhile is still owed.
      if (this.gate.receipts <= this.unconfirmed.receipts) this.entered = this.unconfirmed.entered;
      this.unconfirmed = undefined;
    }
    for (;;) {
      const tap = this.nextLeaving(reached) ?? (reached && mayEnter ? this.nextEntering(reached) : undefined);
      if (!tap || tap.chord.length > 0) return tap;
      this.follow(tap);
    }
  }

  noteSent(tap: Tap): void {
    const { receipts } = this.gate;
    if (this.unconfirmed?.receipts !== receipts) this.unconfirmed = { receipts, entered: this.entered };
    this.follow(tap);
  }

  private follow({ configuration, side, response, field }: Tap): void {
    this.entered =
      field === 'onEnter'
        ? [...this.entered, { configuration, side, response }]
        : this.entered.filter((entry) => entry.response !== response);
  }

  private nextLeaving(reached: Choice | undefined): Tap | undefined {
    // Spares the deep comparison at later edges.
    for (const entry of this.entered)
      if (reached && sameDirection(entry, reached)) entry.configuration = reached.configuration;
    const left = this.entered.findLast((entry) => !isWithin(entry, reached));
    return left && tapOf(left, 'onLeave');
  }

  private nextEntering(reached: Choice): Tap | undefined {
    const { hid, responses } = reached.configuration[reached.side];
    const [lowest] = byTrigger(
      responses.filter(
        (response) =>
          (response.onEnter ?? response.onLeave) &&
          response.triggerCadence <= triggerOf(reached) &&
          !this.entered.some((entry) => triggerOf(entry) === response.triggerCadence) &&
          this.gate.admits(hid, response),
      ),
    );
    return lowest && tapOf({ ...reached, response: lowest }, 'onEnter');
  }
}

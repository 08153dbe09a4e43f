import { chordState } from '../../../core/hid/chord.js';
import { AXIS_MAX, type HidState, NEUTRAL } from '../../../core/hid/state.js';
import type { Configuration } from '../../../protocol/configuration.js';
import { leanWithDefaults } from '../../../protocol/steering-sections.js';

/** How much further than the dead zone a lean must go to press a key: 6 pixels, well above the marker's jitter. */
const KEY_MARGIN_PERCENT = 4;

/** Turns a lean, in percent of half the frame with the rider's right positive, into what the PC is to see. */
export class LeanMapping {
  private heldSide = 0;

  output(leanPercent: number, configuration: Configuration): HidState {
    const { output, axis, left, right, deadZone, fullLean, mouseSpeed } = leanWithDefaults(configuration);
    const side = Math.sign(leanPercent);
    const beyond = Math.abs(leanPercent) - deadZone;
    this.heldSide = beyond > (side === this.heldSide ? 0 : KEY_MARGIN_PERCENT) ? side : 0;
    if (beyond <= 0) return NEUTRAL;
    if (output === 'keys') return this.heldSide ? chordState('keyboard', [side < 0 ? left : right]) : NEUTRAL;

    const share = Math.min(1, beyond / (fullLean - deadZone));
    const scaled = (full: number): number => side * Math.ceil(share * full);
    if (output === 'mouse') return { ...NEUTRAL, mouseX: scaled(mouseSpeed) };
    return { ...NEUTRAL, axes: { ...NEUTRAL.axes, [axis]: scaled(AXIS_MAX) } };
  }
}

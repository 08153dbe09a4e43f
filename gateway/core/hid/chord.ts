import { actionOf, type Action, type Device, type Way } from '../../protocol/actions.js';
import { FIRST_MODIFIER } from '../../protocol/keys.js';
import type { Held } from '../actions/selector.js';
import { AXIS_MAX, DPAD, mergeStates, NEUTRAL, type HidState } from './state.js';

export const FULL_MOUSE_COUNTS_PER_S = 600;

function along(way: Way, size: number): { x: number; y: number } {
  // Subtracting from 0, unlike negating, never gives -0.
  const signed = way === 'up' || way === 'left' ? 0 - Math.round(size) : Math.round(size);
  return way === 'left' || way === 'right' ? { x: signed, y: 0 } : { x: 0, y: signed };
}

function effectOf(action: Action, strength: number): Partial<HidState> {
  switch (action.kind) {
    case 'key':
      return action.usage < FIRST_MODIFIER
        ? { keys: [action.usage] }
        : { modifiers: 1 << (action.usage - FIRST_MODIFIER) };
    case 'mouseButton':
      return { mouseButtons: 1 << action.index };
    case 'padButton':
      return { padButtons: 1 << action.index };
    case 'dpad':
      return { dpad: DPAD[action.way] };
    case 'stick':
      return { axes: { ...NEUTRAL.axes, ...along(action.way, AXIS_MAX * strength) } };
    case 'right_stick': {
      const { x, y } = along(action.way, AXIS_MAX * strength);
      return { axes: { ...NEUTRAL.axes, rx: x, ry: y } };
    }
    case 'trigger':
      return { axes: { ...NEUTRAL.axes, [action.hand === 'left' ? 'z' : 'rz']: Math.round(AXIS_MAX * strength) } };
    case 'move': {
      const { x, y } = along(action.way, FULL_MOUSE_COUNTS_PER_S * strength);
      return { mouseX: x, mouseY: y };
    }
  }
}

/** The HID state of `names` held together. `strength`, 0 to 1, scales sticks, triggers and mouse motion. */
export const chordState = (device: Device, names: readonly string[], strength = 1): HidState =>
  mergeStates(
    names.map((name) => {
      const action = actionOf(device, name);
      return action ? { ...NEUTRAL, ...effectOf(action, strength) } : NEUTRAL;
    }),
  );

export function heldState({ device, actions, strength, toggling }: Held): HidState {
  if (!toggling) return chordState(device, actions, strength);
  const others = actions.filter((name) => !toggling.includes(name));
  return mergeStates([chordState(device, toggling), chordState(device, others, strength)]);
}

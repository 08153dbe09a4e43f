import { MAX_KEYS } from '../../protocol/actions.js';

export const AXIS_MAX = 32767;
export { MAX_KEYS };
export const DPAD = { up: 1, down: 2, left: 4, right: 8 } as const;

/** X and Y are the left stick, Rx and Ry the right one, Z and Rz the triggers. Right and down are positive. */
export const AXES = ['x', 'y', 'z', 'rx', 'ry', 'rz'] as const;
export type Axis = (typeof AXES)[number];

/** Everything the PC is to see. All numbers are whole, and all are 0 at rest. */
export interface HidState {
  /** Bit 0 is usage 0xE0 (left Ctrl), bit 7 is 0xE7 (right Meta). */
  readonly modifiers: number;
  /** At most `MAX_KEYS` keyboard usages, ascending. */
  readonly keys: readonly number[];
  /** Bits 0 to 2: left, right, middle. */
  readonly mouseButtons: number;
  /** Mouse speed in counts a second, within ±`AXIS_MAX`. The Feather turns it into motion. */
  readonly mouseX: number;
  readonly mouseY: number;
  /** Bit 0 is button 1, bit 15 is button 16. */
  readonly padButtons: number;
  /** `DPAD` bits. Opposite directions cancel. */
  readonly dpad: number;
  /** Each within ±`AXIS_MAX`. */
  readonly axes: Readonly<Record<Axis, number>>;
}

export const NEUTRAL: HidState = {
  modifiers: 0,
  keys: [],
  mouseButtons: 0,
  mouseX: 0,
  mouseY: 0,
  padButtons: 0,
  dpad: 0,
  axes: { x: 0, y: 0, z: 0, rx: 0, ry: 0, rz: 0 },
};

export const sameState = (a: HidState, b: HidState): boolean =>
  a.modifiers === b.modifiers &&
  a.mouseButtons === b.mouseButtons &&
  a.mouseX === b.mouseX &&
  a.mouseY === b.mouseY &&
  a.padButtons === b.padButtons &&
  a.dpad === b.dpad &&
  a.keys.length === b.keys.length &&
  a.keys.every((key, i) => key === b.keys[i]) &&
  AXES.every((axis) => a.axes[axis] === b.axes[axis]);

/** Several sources held at once: keys and buttons join, motion adds up. Earlier sources win the six key slots. */
export function mergeStates(states: readonly HidState[]): HidState {
  const bits = (pick: (state: HidState) => number): number => states.reduce((all, state) => all | pick(state), 0);
  const sum = (pick: (state: HidState) => number): number =>
    Math.max(
      -AXIS_MAX,
      Math.min(
        AXIS_MAX,
        states.reduce((total, state) => total + pick(state), 0),
      ),
    );
  const axes = { ...NEUTRAL.axes };
  for (const axis of AXES) axes[axis] = sum((state) => state.axes[axis]);
  return {
    modifiers: bits((state) => state.modifiers),
    keys: [...new Set(states.flatMap((state) => state.keys))].slice(0, MAX_KEYS).sort((a, b) => a - b),
    mouseButtons: bits((state) => state.mouseButtons),
    mouseX: sum((state) => state.mouseX),
    mouseY: sum((state) => state.mouseY),
    padButtons: bits((state) => state.padButtons),
    dpad: bits((state) => state.dpad),
    axes,
  };
}

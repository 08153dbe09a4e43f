import type { SimulatorState } from '../../protocol/commands/simulator.js';

const AXIS_MAX = 32767;
const DPAD = { up: 1, down: 2, left: 4, right: 8 };
const FULL_MOUSE_SPEED = 800;
const WALK_M_PER_S = 5;
const SPRINT_FACTOR = 2;
const TURN_RAD_PER_S = 1;

export interface Pose {
  eastM: number;
  northM: number;
  /** Clockwise from north. */
  headingRad: number;
  travelledM: number;
}

export interface Pace {
  aheadMPerS: number;
  turnRadPerS: number;
}

/** Reads a HID state as a game would: WASD, the arrows, Shift, the sticks, the triggers, the d-pad and the mouse. */
export function paceOf({ keys, dpad, axes, mouseX, mouseY }: SimulatorState['hid']): Pace {
  const held = (bit: number, ...codes: string[]): number =>
    Number(Boolean(dpad & bit) || codes.some((code) => keys.includes(code)));
  const limited = (push: number): number => Math.max(-1, Math.min(1, push));
  const ahead = held(DPAD.up, 'KeyW', 'ArrowUp') - held(DPAD.down, 'KeyS', 'ArrowDown');
  const right = held(DPAD.right, 'KeyD', 'ArrowRight') - held(DPAD.left, 'KeyA', 'ArrowLeft');
  const speedMPerS = WALK_M_PER_S * (held(0, 'ShiftLeft', 'ShiftRight') ? SPRINT_FACTOR : 1);
  return {
    aheadMPerS:
      speedMPerS * limited(ahead + (axes.rz - axes.z - axes.y - axes.ry) / AXIS_MAX - mouseY / FULL_MOUSE_SPEED),
    turnRadPerS: TURN_RAD_PER_S * limited(right + (axes.x + axes.rx) / AXIS_MAX + mouseX / FULL_MOUSE_SPEED),
  };
}

export function advance(pose: Pose, { aheadMPerS, turnRadPerS }: Pace, seconds: number): Pose {
  const headingRad = pose.headingRad + turnRadPerS * seconds;
  const stepM = aheadMPerS * seconds;
  return {
    eastM: pose.eastM + Math.sin(headingRad) * stepM,
    northM: pose.northM + Math.cos(headingRad) * stepM,
    headingRad,
    travelledM: pose.travelledM + Math.abs(stepM),
  };
}

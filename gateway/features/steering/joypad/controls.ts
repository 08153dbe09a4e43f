import { AXES, type Axis, DPAD } from '../../../core/hid/state.js';
import { WAYS } from '../../../protocol/actions.js';
import { PAD_BUTTONS } from '../../../protocol/steering-sections.js';
import type { PadAxis, Reading } from './decoder.js';

/** A pad's controls in the Feather's layout: sticks from -1 to 1, triggers from 0 to 1, all 0 at rest. */
export interface Controls {
  readonly buttons: number;
  readonly dpad: number;
  readonly axes: Readonly<Record<Axis, number>>;
}

export const UNTOUCHED: Controls = { buttons: 0, dpad: 0, axes: { x: 0, y: 0, z: 0, rx: 0, ry: 0, rz: 0 } };

export const sameControls = (a: Controls, b: Controls): boolean =>
  a.buttons === b.buttons && a.dpad === b.dpad && AXES.every((axis) => a.axes[axis] === b.axes[axis]);

/** Where each of `PAD_INPUTS` lies: a bit, or one half of an axis. */
export type Place = { field: 'buttons' | 'dpad'; bit: number } | { axis: Axis; sign: 1 | -1 };

const stick = (name: string, x: Axis, y: Axis): [string, Place][] => [
  [`${name}_up`, { axis: y, sign: -1 }],
  [`${name}_down`, { axis: y, sign: 1 }],
  [`${name}_left`, { axis: x, sign: -1 }],
  [`${name}_right`, { axis: x, sign: 1 }],
];

export const PLACES: ReadonlyMap<string, Place> = new Map([
  ...Array.from({ length: PAD_BUTTONS }, (_, i): [string, Place] => [
    `button${i + 1}`,
    { field: 'buttons', bit: 2 ** i },
  ]),
  ...WAYS.map((way): [string, Place] => [`dpad_${way}`, { field: 'dpad', bit: DPAD[way] }]),
  ...stick('stick', 'x', 'y'),
  ...stick('right_stick', 'rx', 'ry'),
  ['left_trigger', { axis: 'z', sign: 1 }],
  ['right_trigger', { axis: 'rz', sign: 1 }],
]);

/** How far an input is pushed, from 0 to 1. */
export const travel = (controls: Controls, place: Place): number =>
  'axis' in place ? Math.max(0, controls.axes[place.axis] * place.sign) : controls[place.field] & place.bit ? 1 : 0;

const PRESS_TRAVEL = 0.5;
const RELEASE_TRAVEL = 0.35;

/** The inputs that count as pressed. They let go well short of where they press, so a shaky thumb cannot flicker a key. */
export function pressedInputs(controls: Controls, before: ReadonlySet<string>): Set<string> {
  const pressed = new Set<string>();
  for (const [input, place] of PLACES) {
    if (travel(controls, place) >= (before.has(input) ? RELEASE_TRAVEL : PRESS_TRAVEL)) pressed.add(input);
  }
  return pressed;
}

const PAIRS = [
  ['z', 'rz'],
  ['rx', 'ry'],
] as const;
const isLow = (value: number): boolean => value < -0.75;
const isCentred = (value: number): boolean => Math.abs(value) < 0.25;

/**
 * Pads disagree on whether Z and Rz or Rx and Ry are the right stick, and a descriptor does not tell a stick from
 * a trigger. Their first values do: a stick rests in the middle, a trigger at its low end.
 */
export class Layout {
  private readonly isTrigger = new Map<PadAxis, boolean>([
    ['brake', true],
    ['accelerator', true],
  ]);

  arrange({ buttons, dpad, axes }: Reading): Controls {
    // A pad that is still starting may send all zeros, which says nothing of where its axes rest.
    const blank = axes.x === -1 && axes.y === -1;
    for (const axis of PAIRS.flat()) {
      const value = axes[axis];
      if (!blank && value !== undefined && !this.isTrigger.has(axis)) this.isTrigger.set(axis, isLow(value));
    }
    if (!blank) for (const pair of PAIRS) this.reconcile(pair, axes);
    const value = (axis: PadAxis): number => {
      const trigger = this.isTrigger.get(axis);
      if (trigger === undefined) return 0;
      return trigger ? ((axes[axis] ?? -1) + 1) / 2 : (axes[axis] ?? 0);
    };
    const isStick = (...pair: PadAxis[]): boolean => pair.every((axis) => this.isTrigger.get(axis) === false);
    const swap = isStick('z', 'rz') && !isStick('rx', 'ry');
    return {
      buttons,
      dpad,
      axes: {
        x: axes.x ?? 0,
        y: axes.y ?? 0,
        rx: value(swap ? 'z' : 'rx'),
        ry: value(swap ? 'rz' : 'ry'),
        z: value('brake') || value(swap ? 'rx' : 'z'),
        rz: value('accelerator') || value(swap ? 'ry' : 'rz'),
      },
    };
  }

  /**
   * A pad that sends only changes first speaks when it is touched, so one axis of a pair may have been judged in
   * mid-push, and would then never come to rest. A pair that was judged unlike is judged again when it rests alike.
   */
  private reconcile([first, second]: (typeof PAIRS)[number], axes: Reading['axes']): void {
    const values = [axes[first], axes[second]].filter((value) => value !== undefined);
    if (values.length < 2 || this.isTrigger.get(first) === this.isTrigger.get(second)) return;
    const low = values.every(isLow);
    if (low || values.every(isCentred)) this.isTrigger.set(first, low).set(second, low);
  }
}

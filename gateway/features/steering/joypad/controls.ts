import { AXES, type Axis, DPAD } from '../../../core/hid/state.js';
import { WAYS } from '../../../protocol/actions.js';
import { PAD_BUTTONS, PLACED_BUTTONS } from '../../../protocol/steering-sections.js';

/** A pad's controls in the Feather's layout: sticks from -1 to 1, triggers from 0 to 1, all 0 at rest. */
export interface Controls {
  /** By the pad's own numbers, which bindings go by. Bit 0 is button 1. */
  readonly buttons: number;
  readonly dpad: number;
  readonly axes: Readonly<Record<Axis, number>>;
}

export const UNTOUCHED: Controls = { buttons: 0, dpad: 0, axes: { x: 0, y: 0, z: 0, rx: 0, ry: 0, rz: 0 } };

export const sameControls = (a: Controls, b: Controls): boolean =>
  a.buttons === b.buttons && a.dpad === b.dpad && AXES.every((axis) => a.axes[axis] === b.axes[axis]);

/** Where an input lies in `Controls`: a bit, or one half of an axis. */
export type Place = { field: 'buttons' | 'dpad'; bit: number } | { axis: Axis; sign: 1 | -1 };

const stick = (name: string, x: Axis, y: Axis): [string, Place][] => [
  [`${name}_up`, { axis: y, sign: -1 }],
  [`${name}_down`, { axis: y, sign: 1 }],
  [`${name}_left`, { axis: x, sign: -1 }],
  [`${name}_right`, { axis: x, sign: 1 }],
];

/** The inputs that lie alike on every pad, which is all but the `PLACED_BUTTONS`. */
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

/** The bits of a pad's own buttons, by the name of their place: one of `PLACED_BUTTONS`, a trigger or a way of the d-pad. */
export type ButtonPlaces = ReadonlyMap<string, number>;

/** From the place of each button, starting with button 1. Two buttons may have the same. */
export function placesOf(names: readonly (string | undefined)[]): ButtonPlaces {
  const places = new Map<string, number>();
  for (const [i, name] of names.entries()) if (name) places.set(name, (places.get(name) ?? 0) | (1 << i));
  return places;
}

/** The Holoseat's own. A pad that is not known is taken to have the same. */
export const FEATHER_PLACES: ButtonPlaces = new Map(
  Object.entries(PLACED_BUTTONS).map(([name, button]) => [name, 1 << (button - 1)]),
);

/** Where any of `PAD_INPUTS` lies, if the pad has it. */
export function placeOf(input: string, places = FEATHER_PLACES): Place | undefined {
  const bit = places.get(input);
  return PLACES.get(input) ?? (bit === undefined ? undefined : { field: 'buttons', bit });
}

/** The name of each button's place, such as `button2: 'south'`. */
export const placeNames = (places: ButtonPlaces): Record<string, string> =>
  Object.fromEntries(
    [...places].flatMap(([name, bits]) =>
      [...pressedInputs({ ...UNTOUCHED, buttons: bits }, new Set())].map((button) => [button, name] as const),
    ),
  );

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

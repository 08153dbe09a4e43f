// Defaults are applied where the sections are used, so that a configuration is echoed as it was given.
import * as z from 'zod/mini';
import { DEVICES, WAYS, type Device } from './actions.js';
import { usageOf } from './keys.js';
import { lenient, looseBoolean, lowerCase, wholeNumber } from './validate.js';

export const PAD_BUTTONS = 32;

/** Buttons by their place on a pad, and the button of the Holoseat's joypad that games look for there. */
export const PLACED_BUTTONS = {
  south: 1,
  east: 2,
  west: 4,
  north: 5,
  left_shoulder: 7,
  right_shoulder: 8,
  back: 11,
  start: 12,
  guide: 13,
  left_stick_click: 14,
  right_stick_click: 15,
} as const;

/** The controls of a pad plugged into the gateway, as bindings name them. `buttonN` is the pad's own button N. */
export const PAD_INPUTS: readonly string[] = [
  ...Object.keys(PLACED_BUTTONS),
  ...Array.from({ length: PAD_BUTTONS }, (_, index) => `button${index + 1}`),
  ...['dpad', 'stick', 'right_stick'].flatMap((control) => WAYS.map((way) => `${control}_${way}`)),
  'left_trigger',
  'right_trigger',
];

export const MAX_BINDINGS = 64;

const oneOf = <const T extends readonly string[]>(names: T): z.ZodMiniType<T[number], T[number]> =>
  lenient(lowerCase, z.enum(names));
const actionName = z.string().check(z.maxLength(32));
const mouseSpeed = wholeNumber(1, 10_000);

export const padInputSchema = z.string().check(
  z.refine((input) => PAD_INPUTS.includes(input.toLowerCase()), {
    error:
      `must be button1 to button32, ${Object.keys(PLACED_BUTTONS).join(', ')}, left_trigger, right_trigger, ` +
      'or dpad_, stick_ or right_stick_ with up, down, left or right',
  }),
);

const bindingSchema = z.strictObject({
  input: padInputSchema,
  hid: oneOf(DEVICES),
  actions: z.array(actionName).check(z.maxLength(32)),
});

export const joypadSection = z.partial(
  z.strictObject({
    passThrough: looseBoolean,
    pedals: oneOf(['forward', 'scale', 'off']),
    fullCadence: wholeNumber(1, 1000),
    deadZone: wholeNumber(0, 90),
    mouseSpeed,
    bindings: z.array(bindingSchema).check(z.maxLength(MAX_BINDINGS)),
  }),
);

export const leanSection = z
  .partial(
    z.strictObject({
      output: oneOf(['stick', 'mouse', 'keys']),
      axis: oneOf(['x', 'rx']),
      left: actionName,
      right: actionName,
      deadZone: wholeNumber(0, 90),
      fullLean: wholeNumber(1, 100),
      mouseSpeed,
    }),
  )
  .check(({ value, issues }) => {
    const { deadZone = LEAN_DEFAULTS.deadZone, fullLean = LEAN_DEFAULTS.fullLean } = value;
    if (fullLean > deadZone) return;
    const message = `must be above the dead zone of ${deadZone}, but is ${fullLean}`;
    issues.push({ code: 'custom', input: fullLean, path: ['fullLean'], message });
  });

export type JoypadSection = z.output<typeof joypadSection>;
export type LeanSection = z.output<typeof leanSection>;

export const JOYPAD_DEFAULTS: Required<JoypadSection> = {
  passThrough: true,
  pedals: 'forward',
  fullCadence: 80,
  deadZone: 10,
  mouseSpeed: 800,
  bindings: [],
};

export const LEAN_DEFAULTS = { axis: 'x', left: 'a', right: 'd', deadZone: 8, fullLean: 40, mouseSpeed: 800 } as const;

const OUTPUT_FOR = { keyboard: 'keys', mouse: 'mouse', joypad: 'stick' } as const;

interface LeanContext {
  forward: { hid: Device; responses: { actions: string[] }[] };
  lean?: LeanSection;
}

/** What the configuration leaves open is chosen to suit what the pedals do. */
export function leanWithDefaults({ forward, lean }: LeanContext): Required<LeanSection> {
  const arrows = forward.responses.some(({ actions }) => actions.some((name) => usageOf(name) === usageOf('up')));
  return {
    ...LEAN_DEFAULTS,
    output: OUTPUT_FOR[forward.hid],
    ...(arrows && forward.hid === 'keyboard' && { left: 'left', right: 'right' }),
    ...lean,
  };
}

export interface Chord {
  path: PropertyKey[];
  device: Device;
  actions: string | string[];
}

/** Every place in the sections that names actions. Both their checking and the access rules go by this list. */
export const steeringChords = ({ joypad, lean }: { joypad?: JoypadSection; lean?: LeanSection }): Chord[] => [
  ...(joypad?.bindings ?? []).map(({ hid, actions }, index) => ({
    path: ['joypad', 'bindings', index, 'actions'],
    device: hid,
    actions,
  })),
  ...(['left', 'right'] as const).flatMap((side): Chord[] => {
    const key = lean?.[side] ?? (lean?.output === 'keys' ? LEAN_DEFAULTS[side] : undefined);
    return key === undefined ? [] : [{ path: ['lean', side], device: 'keyboard', actions: key }];
  }),
];

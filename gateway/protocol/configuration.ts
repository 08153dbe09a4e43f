import * as z from 'zod/mini';
import { chordProblem, DEVICES, type Device } from './actions.js';
import { type Chord, joypadSection, leanSection, steeringChords } from './steering-sections.js';
import { fieldName, isObject, label, lenient, lowerCase, validate, wholeNumber } from './validate.js';

export const MAX_RESPONSES = 16;
export const MAX_TAPS_PER_TURN = 8;
export const SIDES = ['forward', 'reverse'] as const;
export type Side = (typeof SIDES)[number];

export const deviceSchema = lenient(lowerCase, z.enum(DEVICES));
export const triggerSchema = wholeNumber(0, 1000);
export const actionsSchema = z.array(z.string().check(z.maxLength(32))).check(z.maxLength(32));

/** One action, or a chord, as a list. */
export const actionList = (actions: string | string[]): string[] => (Array.isArray(actions) ? actions : [actions]);

/** Reports, from inside a schema's check, why the actions at `path` cannot be held together. */
export function checkChord(
  context: z.core.ParsePayload,
  device: Device,
  actions: string | string[],
  path: PropertyKey[],
): void {
  const problem = chordProblem(device, actionList(actions));
  if (!problem) return;
  const at = problem.index === undefined || typeof actions === 'string' ? path : [...path, problem.index];
  context.issues.push({ code: 'custom', input: actions, path: at, message: problem.message });
}

export const tapFields = {
  onEnter: z.optional(actionsSchema),
  onLeave: z.optional(actionsSchema),
  tapsPerTurn: z.optional(wholeNumber(1, MAX_TAPS_PER_TURN)),
};

const responseSchema = z.strictObject({ triggerCadence: triggerSchema, actions: actionsSchema, ...tapFields });

export const TOGGLE_FIELDS = ['onEnter', 'onLeave'] as const;
/** Every field of a response that names actions. Both their checking and the access rules go by this list. */
const CHORD_FIELDS = ['actions', ...TOGGLE_FIELDS] as const;

const directionSchema = z
  .strictObject({
    hid: deviceSchema,
    responses: z.array(responseSchema).check(z.maxLength(MAX_RESPONSES)),
    fullCadence: z.optional(wholeNumber(1, 1000)),
    minDeflection: z.optional(wholeNumber(0, 90)),
  })
  .check((context) => {
    const { hid, responses } = context.value;
    for (const [index, response] of responses.entries()) {
      for (const field of CHORD_FIELDS) checkChord(context, hid, response[field] ?? [], ['responses', index, field]);
      const { triggerCadence } = response;
      if (responses.findIndex((other) => other.triggerCadence === triggerCadence) === index) continue;
      const message = `repeats ${triggerCadence}; give each response its own, or join their actions`;
      context.issues.push({
        code: 'custom',
        input: triggerCadence,
        path: ['responses', index, 'triggerCadence'],
        message,
      });
    }
  });

export const configurationSchema = z
  .strictObject({
    name: label,
    forward: directionSchema,
    reverse: directionSchema,
    joypad: z.optional(joypadSection),
    lean: z.optional(leanSection),
  })
  .check((context) => {
    for (const { device, actions, path } of steeringChords(context.value)) checkChord(context, device, actions, path);
  });

export type CadenceResponse = z.output<typeof responseSchema>;
export type Direction = z.output<typeof directionSchema>;
export type Configuration = z.output<typeof configurationSchema>;

/** A direction that holds `actions` from the first sign of movement. */
export const holding = (hid: Device, ...actions: string[]): Direction => ({
  hid,
  responses: actions.length ? [{ triggerCadence: 0, actions }] : [],
});

export const WASD: Configuration = {
  name: 'wasd',
  forward: holding('keyboard', 'w'),
  reverse: holding('keyboard', 's'),
};

/** A configuration as a request gives it, where `{}` stands for wasd. */
export const requestedConfiguration = lenient(
  (value) => (isObject(value) && Object.keys(value).length === 0 ? WASD : value),
  configurationSchema,
);

export const byTrigger = (responses: readonly CadenceResponse[]): CadenceResponse[] =>
  responses.toSorted((a, b) => a.triggerCadence - b.triggerCadence);

export const hasTaps = (configuration: Configuration): boolean =>
  SIDES.some((side) =>
    configuration[side].responses.some(({ onEnter, onLeave, tapsPerTurn }) => onEnter ?? onLeave ?? tapsPerTurn),
  );

export interface ActionUse {
  field: string;
  device: Device;
  name: string;
}

const responseChords = (configuration: Configuration): Chord[] =>
  SIDES.flatMap((side) =>
    configuration[side].responses.flatMap((response, index) =>
      CHORD_FIELDS.map((field) => ({
        path: [side, 'responses', index, field],
        device: configuration[side].hid,
        actions: response[field] ?? [],
      })),
    ),
  );

/** Every action that a configuration can send to the PC. The access rules rely on this list being whole. */
export const actionsIn = (configuration: Configuration): ActionUse[] =>
  [...responseChords(configuration), ...steeringChords(configuration)].flatMap(({ path, device, actions }) =>
    actionList(actions).map((name, index) => ({
      field: fieldName(typeof actions === 'string' ? path : [...path, index]),
      device,
      name,
    })),
  );

/** The configuration in a profile file: bare, or inside `{"configuration":…}` as the API gives it. */
export const profileIn = (json: unknown): Configuration =>
  validate(
    requestedConfiguration,
    isObject(json) && 'configuration' in json ? json.configuration : json,
    'the profile',
  );

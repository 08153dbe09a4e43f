import * as z from 'zod/mini';
import { checkChord, configurationSchema, SIDES } from '../configuration.js';
import { isObject, label, lenient, looseBoolean } from '../validate.js';
import { nothing, query, type Command } from './command.js';
import { stepsizeSchema } from './live.js';

export const defaultsSchema = z
  .strictObject({
    enabled: looseBoolean,
    stepsize: stepsizeSchema,
    forward: z.string(),
    reverse: z.string(),
    profile: z.optional(label),
  })
  .check((context) => {
    for (const side of SIDES) checkChord(context, 'keyboard', context.value[side], [side]);
  });

export type Defaults = z.output<typeof defaultsSchema>;

const name = label.check(z.refine((text) => !/\*$|^\.\.?$/.test(text), 'must not end in *, nor be . or ..'));
const named = z.object({ name });
const profile = z.object({ name: z.string(), builtIn: z.boolean(), configuration: configurationSchema });

export type Profile = z.output<typeof profile>;

/** Takes the configuration bare or wrapped, and gives it the profile's name. */
function wrapProfile(input: unknown): unknown {
  if (!isObject(input) || Object.keys(input).every((key) => key === 'name')) return input;
  const configuration = 'configuration' in input ? input.configuration : input;
  return {
    name: input.name,
    configuration: isObject(configuration) ? { ...configuration, name: input.name } : configuration,
  };
}

export const storedCommands = {
  get_defaults: query('/api/defaults', 'What the unit starts with', defaultsSchema),
  save_defaults: {
    summary: 'Store what the unit starts with; at most one write in 5 s',
    access: 'trusted',
    routes: ['POST /api/defaults'],
    input: defaultsSchema,
    output: defaultsSchema,
  },
  delete_defaults: {
    summary: 'Go back to the factory defaults',
    access: 'trusted',
    routes: ['DELETE /api/defaults'],
    input: nothing,
    output: defaultsSchema,
  },
  get_profiles: query('/api/profiles', 'The built-in and stored profiles', z.object({ profiles: z.array(profile) })),
  get_profile: { ...query('/api/profiles/:name', 'One profile', profile), input: named },
  save_profile: {
    summary: 'Store a configuration under this name; with none given, the live one',
    access: 'trusted',
    routes: ['POST /api/profiles/:name'],
    input: lenient(wrapProfile, z.object({ name, configuration: z.optional(configurationSchema) })),
    output: profile,
  },
  delete_profile: {
    summary: 'Delete a stored profile',
    access: 'trusted',
    routes: ['DELETE /api/profiles/:name'],
    input: named,
    output: nothing,
  },
  activate_profile: {
    summary: 'Make a profile the live configuration',
    access: 'live',
    routes: ['POST /api/profiles/:name/activate'],
    input: named,
    output: z.object({ configuration: configurationSchema }),
  },
} satisfies Record<string, Command>;

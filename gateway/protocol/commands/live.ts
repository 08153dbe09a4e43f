import * as z from 'zod/mini';
import { configurationSchema, requestedConfiguration } from '../configuration.js';
import { label, looseBoolean, wholeNumber } from '../validate.js';
import { query, type Command } from './command.js';

export const stepsizeSchema = wholeNumber(1, 4);
export const ENABLED_STATES = ['enabled', 'disabled', 'disconnected'] as const;

const enabled = z.object({ enabled: z.boolean(), state: z.enum(ENABLED_STATES) });
const stepsize = z.object({ stepsize: stepsizeSchema });
const profile = z.object({ profile: z.string() });
const configuration = z.object({ configuration: configurationSchema });

const profileName = z.union([
  z.literal(''),
  label.check(z.refine((name) => !name.endsWith('*'), 'must not end in *, which marks an edited profile')),
]);

export const liveCommands = {
  get_enabled: query('/api/main/enabled', 'Whether pedalling reaches the PC', enabled),
  set_enabled: {
    summary: 'Switch HID output on or off',
    access: 'live',
    routes: ['PUT /api/main/enabled'],
    input: z.object({ enabled: looseBoolean }),
    output: enabled,
  },
  get_stepsize: query('/api/main/stepsize', 'The shortest press, in steps of 50 ms', stepsize),
  set_stepsize: {
    summary: 'Set the shortest press',
    access: 'live',
    routes: ['PUT /api/main/stepsize'],
    input: stepsize,
    output: stepsize,
  },
  get_profile_name: query('/api/main/profile', 'The live profile name; it ends in * once edited', profile),
  set_profile_name: {
    summary: 'Name the live settings. An empty name holds back configuration events until the next name',
    access: 'live',
    routes: ['PUT /api/main/profile'],
    input: z.object({ profile: profileName }),
    output: profile,
  },
  get_cadence: query(
    '/api/main/cadence',
    'Cadence in rpm, negative in reverse',
    z.object({ cadence: z.int(), level: wholeNumber(0, 4) }),
  ),
  get_configuration: query('/api/configuration', 'The live configuration', configuration),
  set_configuration: {
    summary: 'Replace the live configuration; an empty one resets to wasd',
    access: 'live',
    routes: ['PUT /api/configuration'],
    input: z.object({ configuration: requestedConfiguration }),
    output: configuration,
  },
} satisfies Record<string, Command>;

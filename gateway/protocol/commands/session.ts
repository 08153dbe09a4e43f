import * as z from 'zod/mini';
import { configurationSchema, requestedConfiguration } from '../configuration.js';
import { TOPICS } from '../events.js';
import { messageSchema } from '../message.js';
import { label } from '../validate.js';
import { nothing, type Command } from './command.js';

const events = z.object({ events: z.array(messageSchema) });

const profileOrConfiguration = z
  .strictObject({ profile: z.optional(label), configuration: z.optional(requestedConfiguration) })
  .check(
    z.refine(
      ({ profile, configuration }) => (profile === undefined) !== (configuration === undefined),
      'must have either profile or configuration, as in {"profile":"noop"}',
    ),
  );

/** Commands that only make sense on a connection. */
export const sessionCommands = {
  connect: { summary: 'Get the greeting', access: 'read', routes: [], input: nothing, output: events },
  subscribe: {
    summary: 'Get these topics from now on, in place of any before, starting with their present values',
    access: 'read',
    routes: [],
    input: z.object({ topics: z.array(z.enum(TOPICS)).check(z.maxLength(TOPICS.length)) }),
    output: z.extend(events, { topics: z.array(z.enum(TOPICS)) }),
  },
  use_configuration: {
    summary: 'Make a profile or a configuration live for as long as this connection lasts',
    access: 'live',
    routes: [],
    input: profileOrConfiguration,
    output: z.object({ configuration: configurationSchema }),
  },
} satisfies Record<string, Command>;

import * as z from 'zod/mini';
import { TOPICS } from '../events.js';
import { messageSchema } from '../message.js';
import { nothing, type Command } from './command.js';

const events = z.object({ events: z.array(messageSchema) });

/** Commands that only make sense on a connection. Their answers are events for the sender. */
export const sessionCommands = {
  connect: { summary: 'Get the greeting', access: 'read', routes: [], input: nothing, output: events },
  subscribe: {
    summary: 'Get these topics from now on, in place of any before, starting with their present values',
    access: 'read',
    routes: [],
    input: z.object({ topics: z.array(z.enum(TOPICS)).check(z.maxLength(TOPICS.length)) }),
    output: z.extend(events, { topics: z.array(z.enum(TOPICS)) }),
  },
} satisfies Record<string, Command>;

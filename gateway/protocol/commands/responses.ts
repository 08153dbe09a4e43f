import * as z from 'zod/mini';
import { actionsSchema, checkChord, deviceSchema, tapFields, TOGGLE_FIELDS, triggerSchema } from '../configuration.js';
import { lenient, lowerCase } from '../validate.js';
import { nothing, query, type Command } from './command.js';

const AT_ODDS_WITH_PRESS = [
  ['onEnter', 'command'],
  ['tapsPerTurn', 'command'],
  ['onLeave', 'end'],
] as const;

const responseBody = z
  .strictObject({
    device: deviceSchema,
    input: z.union([z.string(), actionsSchema]),
    command: z.optional(lenient(lowerCase, z.enum(['hold', 'press']))),
    end: z.optional(lenient(lowerCase, z.enum(['release', 'press']))),
    triggerCadence: z.optional(triggerSchema),
    ...tapFields,
  })
  .check((context) => {
    const { value, issues } = context;
    checkChord(context, value.device, value.input, ['input']);
    for (const field of TOGGLE_FIELDS) checkChord(context, value.device, value[field] ?? [], [field]);
    for (const [field, word] of AT_ODDS_WITH_PRESS) {
      if (value[field] === undefined || value[word] !== 'press') continue;
      const message = `cannot go with "${word}":"press"; leave one of them out`;
      issues.push({ code: 'custom', input: value[field], path: [field], message });
    }
  });

export type ResponseBody = z.output<typeof responseBody>;

type Spec<I, O> = Command & { input: I; output: O };
type Path = `/api/${string}`;

const get = (path: Path, what: string): Spec<typeof nothing, typeof responseBody> =>
  query(path, `The ${what} response`, responseBody);

const set = (path: Path, what: string): Spec<typeof responseBody, typeof responseBody> => ({
  summary: `Set the ${what} response`,
  access: 'live',
  routes: [`PUT ${path}`],
  input: responseBody,
  output: responseBody,
});

const clear = (path: Path, what: string): Spec<typeof nothing, typeof nothing> => ({
  summary: `Remove the ${what} response`,
  access: 'live',
  routes: [`DELETE ${path}`],
  input: nothing,
  output: nothing,
});

export const responseCommands = {
  get_forward: get('/api/forward', 'lowest forward'),
  set_forward: set('/api/forward', 'lowest forward'),
  delete_forward: clear('/api/forward', 'lowest forward'),
  get_forward_sprint: get('/api/forward/sprint', 'highest forward'),
  set_forward_sprint: set('/api/forward/sprint', 'highest forward'),
  delete_forward_sprint: clear('/api/forward/sprint', 'highest forward'),
  get_reverse: get('/api/reverse', 'lowest reverse'),
  set_reverse: set('/api/reverse', 'lowest reverse'),
  delete_reverse: clear('/api/reverse', 'lowest reverse'),
  get_reverse_sprint: get('/api/reverse/sprint', 'highest reverse'),
  set_reverse_sprint: set('/api/reverse/sprint', 'highest reverse'),
  delete_reverse_sprint: clear('/api/reverse/sprint', 'highest reverse'),
} satisfies Record<string, Command>;

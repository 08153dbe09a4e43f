import * as z from 'zod/mini';
import { label } from '../validate.js';
import { nothing, query, type Command } from './command.js';

const pairings = z.object({ pairings: z.array(z.object({ id: z.string(), name: z.string() })) });

export const pairingCommands = {
  get_access: {
    ...query(
      '/api/access',
      'What this caller may do: a guest reads and makes safe live changes, a stranger may only ask to pair',
      z.object({ role: z.enum(['trusted', 'guest', 'stranger']) }),
    ),
    access: 'open',
  },
  pair: {
    summary: 'Wait up to 30 s for the Enable button to be held for 3 s, then give a token',
    access: 'open',
    routes: ['POST /api/pair'],
    input: z.object({ name: label }),
    output: z.object({ token: z.string(), id: z.string() }),
  },
  get_pairings: {
    summary: 'Who is paired',
    access: 'trusted',
    routes: ['GET /api/pairings'],
    input: nothing,
    output: pairings,
  },
  delete_pairings: {
    summary: 'Revoke the pairing with this id, those with this name, or with neither given, all',
    access: 'trusted',
    routes: ['DELETE /api/pairings/:id', 'DELETE /api/pairings'],
    input: z.strictObject({ id: z.optional(z.string()), name: z.optional(z.string()) }),
    output: pairings,
  },
} satisfies Record<string, Command>;

import * as z from 'zod/mini';
import { label, lenient, looseBoolean, lowerCase } from '../validate.js';
import { nothing, query, type Command } from './command.js';

export const accessModeSchema = lenient(lowerCase, z.enum(['guarded', 'paired']));

const access = z.object({
  role: z.enum(['trusted', 'guest', 'stranger']),
  mode: z.enum(['guarded', 'paired']),
  /** The `--access` flag was given, so `save_access` cannot change the mode. */
  modeFixed: z.boolean(),
});

/** Absent for a trusted token. */
const guestMark = z.optional(z.literal('guest'));
const pairings = z.object({ pairings: z.array(z.object({ id: z.string(), name: z.string(), role: guestMark })) });

export const pairingCommands = {
  get_access: {
    ...query(
      '/api/access',
      'What this caller may do: a guest reads and makes safe live changes, a stranger may only ask to pair',
      access,
    ),
    access: 'open',
  },
  save_access: {
    summary: 'Store what unpaired callers may do: safe changes (guarded), or nothing (paired)',
    access: 'trusted',
    routes: ['POST /api/access'],
    input: z.object({ mode: accessModeSchema }),
    output: access,
  },
  pair: {
    summary: 'Wait up to 30 s for the Enable button to be held for 3 s, then give a trusted or a guest token',
    access: 'open',
    routes: ['POST /api/pair'],
    input: z.object({ name: label, role: z.optional(lenient(lowerCase, z.enum(['trusted', 'guest']))) }),
    output: z.object({ token: z.string(), id: z.string(), role: guestMark }),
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
    input: z
      .strictObject({ id: z.optional(z.string()), name: z.optional(z.string()), all: z.optional(looseBoolean) })
      .check(
        z.refine(({ id, name, all }) => all === undefined || all === ((id ?? name) === undefined), {
          path: ['all'],
          error: 'must be true with no id or name, or left out',
        }),
      ),
    output: pairings,
  },
} satisfies Record<string, Command>;

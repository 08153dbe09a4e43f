import * as z from 'zod/mini';
import { UpdateAccepted, UpdateOutcome, UpdateStatus } from '../update.js';
import { looseBoolean } from '../validate.js';
import { query, type Command } from './command.js';

export const updateCommands = {
  get_update: {
    ...query('/api/update', 'The releases, and how the last update went', UpdateStatus),
    access: 'trusted',
  },
  install_update: {
    summary: 'Upload a signed bundle; it is tried once nobody is riding',
    access: 'trusted',
    routes: ['POST /api/update'],
    consumes: 'application/octet-stream',
    input: z.strictObject({ allowOlder: z.optional(looseBoolean), retry: z.optional(looseBoolean) }),
    output: UpdateAccepted,
  },
  roll_back_update: {
    summary: 'Go back to the previous release, or the factory one, once nobody is riding',
    access: 'trusted',
    routes: ['POST /api/update/rollback'],
    input: z.strictObject({ factory: z.optional(looseBoolean) }),
    output: UpdateAccepted,
  },
  cancel_update: {
    summary: 'Cancel the update or rollback that is waiting for a ride to end',
    access: 'trusted',
    routes: ['POST /api/update/cancel'],
    input: z.strictObject({}),
    output: UpdateOutcome,
  },
} satisfies Record<string, Command>;

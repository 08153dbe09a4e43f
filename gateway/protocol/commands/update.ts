import * as z from 'zod/mini';
import { looseBoolean } from '../validate.js';
import { query, type Command } from './command.js';

/** A bundle, and what it unpacks to, must leave room on a 256 MB board with 512 MB of flash. */
export const MAX_BUNDLE_BYTES = 64 * 2 ** 20;
export const MAX_RELEASE_BYTES = 192 * 2 ** 20;
/** A whole system's bundle, and so the largest upload. Its two volumes hold 122 MiB. */
export const MAX_SYSTEM_BYTES = 128 * 2 ** 20;

export const Release = z.object({ id: z.string(), version: z.string() });
export type Release = z.infer<typeof Release>;

export const UpdateOutcome = z.object({
  outcome: z.enum(['installed', 'rolled_back', 'failed']),
  release: z.string(),
  message: z.string(),
  /** Beside `failed`, because older gateways and tools refuse a status with any other outcome. */
  cancelled: z.optional(z.boolean()),
});
export type UpdateOutcome = z.infer<typeof UpdateOutcome>;

export const UpdateProgress = z.object({
  step: z.enum(['fetching', 'writing', 'verifying']),
  bytes: z.number(),
  totalBytes: z.number(),
});
export type UpdateProgress = z.infer<typeof UpdateProgress>;

export const UpdateStatus = z.object({
  running: z.nullable(Release),
  current: Release,
  previous: z.nullable(Release),
  factory: Release,
  /** The kernel and root that an ordinary boot starts. Only the image has one. */
  system: z.optional(Release),
  arch: z.string(),
  abi: z.number(),
  phase: z.enum(['idle', 'receiving', 'waiting', 'trial', 'restoring']),
  /** While a whole system is being received. */
  progress: z.optional(UpdateProgress),
  last: z.nullable(UpdateOutcome),
  rejected: z.array(z.object({ id: z.string(), reason: z.string() })),
});
export type UpdateStatus = z.infer<typeof UpdateStatus>;

/** The answer to an upload or a rollback: the release that will be switched to once nobody is riding. */
export const UpdateAccepted = z.object({ release: Release });
export type UpdateAccepted = z.infer<typeof UpdateAccepted>;

/** All that an updater reads of GET /api/ride. A system that is refused for a ride names this field. */
export const Riding = z.object({ riding: z.boolean() });

export const updateCommands = {
  get_update: {
    ...query('/api/update', 'The releases, and how the last update went', UpdateStatus),
    access: 'trusted',
  },
  install_update: {
    summary: 'Upload a signed bundle, to be tried once nobody is riding. A whole system is refused during a ride',
    access: 'trusted',
    routes: ['POST /api/update'],
    consumes: 'application/octet-stream',
    input: z.strictObject({ allowOlder: z.optional(looseBoolean), retry: z.optional(looseBoolean) }),
    output: UpdateAccepted,
  },
  roll_back_update: {
    summary: 'Go back to the previous release or system, or the factory release, once nobody is riding',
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

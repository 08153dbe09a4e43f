import * as z from 'zod/mini';

/** A bundle, and what it unpacks to, must leave room on a 256 MB board with 512 MB of flash. */
export const MAX_BUNDLE_BYTES = 64 * 2 ** 20;
export const MAX_RELEASE_BYTES = 192 * 2 ** 20;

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

export const UpdateStatus = z.object({
  running: z.nullable(Release),
  current: Release,
  previous: z.nullable(Release),
  factory: Release,
  arch: z.string(),
  abi: z.number(),
  phase: z.enum(['idle', 'receiving', 'waiting', 'trial', 'restoring']),
  last: z.nullable(UpdateOutcome),
  rejected: z.array(z.object({ id: z.string(), reason: z.string() })),
});
export type UpdateStatus = z.infer<typeof UpdateStatus>;

/** The answer to an upload or a rollback: the release that will be switched to once nobody is riding. */
export const UpdateAccepted = z.object({ release: Release });
export type UpdateAccepted = z.infer<typeof UpdateAccepted>;

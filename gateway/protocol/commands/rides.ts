import * as z from 'zod/mini';
import { lenient, wholeNumber } from '../validate.js';
import type { Command } from './command.js';

const summary = z.object({
  id: z.string(),
  /** ISO 8601, in UTC. Null while the unit has not learnt the time. */
  startedAt: z.nullable(z.string()),
  movingMs: z.int(),
  turns: z.int(),
  averageRpm: z.int(),
});
export type RideSummary = z.output<typeof summary>;

const page = z.object({
  rides: z.array(summary),
  /** The `before` that gives the next page; null on the last. */
  next: z.nullable(z.string()),
});
export type RidePage = z.output<typeof page>;

const pastRide = z.object({
  ...summary.shape,
  /** Mean rpm in each second, negative in reverse. Null where the stored ride is damaged. */
  cadence: z.array(z.nullable(z.int())),
  /** Each only if the bike measured it. Null for a second in which it sent none. */
  watts: z.optional(z.array(z.nullable(z.int()))),
  heartRateBpm: z.optional(z.array(z.nullable(z.int()))),
});
export type PastRide = z.output<typeof pastRide>;

const pageSize = lenient(
  (value) => (typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value),
  wholeNumber(1, 100),
);

/** From 2020 to 2100. A time outside it is from a clock that was never set, or is in seconds. */
const epochMs = wholeNumber(1_577_836_800_000, 4_102_444_800_000);

const oneRide = { access: 'trusted', input: z.object({ id: z.string() }) } as const;

export const rideCommands = {
  get_rides: {
    summary: 'Finished rides, newest first, 20 to a page unless `limit` is given',
    access: 'trusted',
    routes: ['GET /api/rides'],
    input: z.object({ before: z.optional(z.string()), limit: z.optional(pageSize) }),
    output: page,
  },
  get_past_ride: {
    ...oneRide,
    summary: 'A finished ride, with its cadence in each second, and any measured power and heart rate',
    routes: ['GET /api/rides/:id'],
    output: pastRide,
  },
  get_ride_fit: {
    ...oneRide,
    summary: 'A finished ride as a FIT activity',
    routes: ['GET /api/rides/:id/fit'],
    output: z.custom<Uint8Array<ArrayBuffer>>(),
    produces: 'application/vnd.ant.fit',
    fileName: 'holoseat-:id.fit',
  },
  get_ride_csv: {
    ...oneRide,
    summary: 'A finished ride as CSV, a row a second',
    routes: ['GET /api/rides/:id/csv'],
    output: z.string(),
    produces: 'text/csv',
    fileName: 'holoseat-:id.csv',
  },
  delete_ride: {
    ...oneRide,
    summary: 'Delete a finished ride',
    routes: ['DELETE /api/rides/:id'],
    output: z.object({ id: z.string() }),
  },
  set_clock: {
    summary: 'Tell the time, for dating rides; it counts only while the unit has no better source',
    access: 'trusted',
    routes: ['PUT /api/clock'],
    input: z.object({ epochMs }),
    output: z.object({ source: z.enum(['system', 'caller']) }),
  },
} satisfies Record<string, Command>;

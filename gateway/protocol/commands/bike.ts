import * as z from 'zod/mini';
import { wholeNumber } from '../validate.js';
import { query, type Command } from './command.js';
import { wirelessChoiceSchema } from './sensor.js';

const bike = z.object({
  /** Measured, never estimated. Like the heart rate, it is there only while the bike sends it. */
  watts: z.optional(z.int()),
  heartRateBpm: z.optional(z.int()),
  hasResistance: z.boolean(),
});
export type BikeState = z.output<typeof bike>;

const nearby = z.object({
  devices: z.array(z.object({ ...wirelessChoiceSchema.shape, name: z.string() })),
  /** Why a kind could not be searched for. */
  problems: z.array(z.object({ kind: wirelessChoiceSchema.shape.kind, problem: z.string() })),
});
export type Nearby = z.output<typeof nearby>;

const resistance = z.object({ resistance: wholeNumber(0, 100) });

export const bikeCommands = {
  get_nearby: {
    ...query('/api/sensor/nearby', 'Search a few seconds for Bluetooth sensors, and for trainers on the LAN', nearby),
    access: 'trusted',
  },
  get_bike: query('/api/bike', 'The power and heart rate that a wireless bike measures', bike),
  get_resistance: query('/api/resistance', "In percent of the bike's range; 501 if it has none", resistance),
  set_resistance: {
    summary: "Set the resistance, in percent of the bike's range; 501 if it has none, and else for trusted callers",
    // Not `trusted`, since a guest too is told that there is none.
    access: 'live',
    routes: ['PUT /api/resistance'],
    input: z.object({ resistance: z.number().check(z.gte(0), z.lte(100)) }),
    output: resistance,
  },
} satisfies Record<string, Command>;

import * as z from 'zod/mini';
import { looseBoolean, wholeNumber } from '../validate.js';
import { query, type Command } from './command.js';

/** Holoseat has no power meter, so the rider says how hard the bike is. */
export const powerEstimateSchema = z.strictObject({
  wattsAt60Rpm: wholeNumber(1, 1000),
  /** 1 for a friction brake, about 2 for a magnetic one, 3 for a fan. */
  exponent: z.number().check(z.gte(1), z.lte(3)),
});
export type PowerEstimate = z.output<typeof powerEstimateSchema>;

const MAX_WATTS = 2000;

export const estimatedWatts = ({ wattsAt60Rpm, exponent }: PowerEstimate, cadenceRpm: number): number =>
  Math.min(Math.round(wattsAt60Rpm * (cadenceRpm / 60) ** exponent), MAX_WATTS);

const settings = z.strictObject({
  enabled: looseBoolean,
  port: wholeNumber(1, 65_535),
  powerEstimate: powerEstimateSchema,
});
export type TrainerSettings = z.output<typeof settings>;

/** Any part of the settings. `status` is let through, so that an answer can be edited and sent back. */
export const trainerChange = z.partial(
  z.strictObject({ ...settings.shape, powerEstimate: z.partial(powerEstimateSchema), status: z.unknown() }),
);
export type TrainerChange = z.output<typeof trainerChange>;

const status = z.object({
  state: z.enum(['off', 'starting', 'listening', 'failed']),
  /** Whether games can look for it. They cannot while the gateway listens on loopback alone. */
  discoverable: z.boolean(),
  clients: z.int(),
  problem: z.optional(z.string()),
});
export type TrainerStatus = z.output<typeof status>;

const report = z.object({ ...settings.shape, status });
export type TrainerReport = z.output<typeof report>;

const change = { access: 'trusted', input: trainerChange, output: report } as const;

export const trainerCommands = {
  get_trainer: query('/api/trainer', 'The trainer that cycling games see, and the curve of its power estimate', report),
  set_trainer: { ...change, summary: 'Set up the trainer until restart', routes: ['PUT /api/trainer'] },
  save_trainer: { ...change, summary: 'Set up the trainer, and store it', routes: ['POST /api/trainer'] },
} satisfies Record<string, Command>;

import * as z from 'zod/mini';
import { looseBoolean } from '../validate.js';
import { nothing, query, type Command } from './command.js';

export const pulsesPerTurnSchema = z.number().check(z.gte(1), z.lte(360));
export const sensorSettingsSchema = z.strictObject({
  pulsesPerTurn: pulsesPerTurnSchema,
  invertDirection: looseBoolean,
});
export type SensorSettings = z.output<typeof sensorSettingsSchema>;

export const sensorStatusSchema = z.object({
  state: z.enum(['ok', 'starting', 'failed']),
  problem: z.optional(z.string()),
  kind: z.enum(['tle4966', 'reed']),
  counters: z.object({
    edges: z.int(),
    edgesDirectionHigh: z.int(),
    rejected: z.int(),
    missed: z.int(),
    turns: z.number(),
  }),
});
export type SensorStatus = z.output<typeof sensorStatusSchema>;

const ride = z.object({
  /** Whether the pedals moved in the last 30 s. */
  riding: z.boolean(),
  movingMs: z.int(),
  turns: z.int(),
  averageRpm: z.int(),
  /** Cadence once a second for the last five minutes, oldest first. */
  history: z.array(z.int()),
});
export type Ride = z.output<typeof ride>;

const change = { input: z.partial(sensorSettingsSchema), output: sensorSettingsSchema };

export const sensorCommands = {
  get_sensor: query('/api/sensor', 'The live sensor settings', sensorSettingsSchema),
  set_sensor: {
    ...change,
    summary: 'Change the sensor settings until restart',
    access: 'live',
    routes: ['PUT /api/sensor'],
  },
  save_sensor: {
    ...change,
    summary: 'Change and store the sensor settings',
    access: 'trusted',
    routes: ['POST /api/sensor'],
  },
  get_ring: query(
    '/api/sensor/ring',
    'How reliably each edge of a turn was seen lately, from 0 to 1',
    z.object({ edges: z.array(z.number()) }),
  ),
  get_trace: {
    ...query('/api/sensor/trace', 'The latest edges, for holoseat replay', z.string()),
    produces: 'text/csv',
  },
  get_ride: query('/api/ride', 'This ride so far. Five minutes of rest end it', ride),
  reset_ride: {
    summary: 'Start a new ride',
    access: 'live',
    routes: ['DELETE /api/ride'],
    input: nothing,
    output: ride,
  },
} satisfies Record<string, Command>;

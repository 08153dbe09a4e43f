import * as z from 'zod/mini';
import { label, lenient, looseBoolean, lowerCase } from '../validate.js';
import { nothing, query, type Command } from './command.js';

export const pulsesPerTurnSchema = z.number().check(z.gte(1), z.lte(360));

const WIRED_KINDS = ['tle4966', 'reed'] as const;
const WIRELESS_KINDS = ['bluetooth', 'trainer'] as const;
export type WiredKind = (typeof WIRED_KINDS)[number];
export type WirelessKind = (typeof WIRELESS_KINDS)[number];

export const isWireless = (kind: string): kind is WirelessKind => (WIRELESS_KINDS as readonly string[]).includes(kind);

const kindSchema = z.enum([...WIRED_KINDS, ...WIRELESS_KINDS]);

/** A sysfs number may come as a number. Whether there is such a pin is for the board to say. */
const pinSchema = z.union([label, z.pipe(z.int().check(z.gte(0)), z.transform(String))], {
  error: 'must name a pin, like PG13, chip-label:17 or 205',
});

export const wiringSchema = z.strictObject({
  kind: lenient(lowerCase, z.enum(WIRED_KINDS)),
  speedPin: label,
  /** Not used by a reed switch, which may have `none`. */
  directionPin: label,
});
export type Wiring = z.output<typeof wiringSchema>;

export const calibrationSchema = z.strictObject({
  pulsesPerTurn: pulsesPerTurnSchema,
  invertDirection: looseBoolean,
});

export type WiredSettings = z.output<typeof calibrationSchema> & Wiring;

export const wirelessChoiceSchema = z.strictObject({
  kind: z.enum(WIRELESS_KINDS),
  /** As a search lists it. A trainer may also be given as `host` or `host:port`. */
  device: z.string().check(z.minLength(1), z.maxLength(260)),
});
export type WirelessChoice = z.output<typeof wirelessChoiceSchema>;

/** A wireless kind has a `device`. The pins and the calibration are then unused, and kept for the way back. */
export const sensorSettingsSchema = z.strictObject({
  ...calibrationSchema.shape,
  ...wiringSchema.shape,
  kind: lenient(lowerCase, kindSchema),
  device: z.optional(wirelessChoiceSchema.shape.device),
});
export type SensorSettings = z.output<typeof sensorSettingsSchema>;

const wirelessStatus = z.object({
  /** A sensor sleeps whenever its rider is away, so `waiting` is no problem. */
  state: z.enum(['waiting', 'connected']),
  /** What the device calls itself, or else its `device`. */
  name: z.string(),
  /** What the rider should know or do, such as "pedal to wake it". */
  note: z.optional(z.string()),
  /** While waiting: how the last attempt or connection ended. */
  cause: z.optional(z.string()),
  /** Measurements heard since it was chosen. */
  reports: z.int(),
});

export const sensorStatusSchema = z.object({
  state: z.enum(['ok', 'starting', 'failed']),
  problem: z.optional(z.string()),
  kind: kindSchema,
  wireless: z.optional(wirelessStatus),
  /** With `--gpio chardev`: edges that the kernel's queue had no room for. */
  droppedEdges: z.optional(z.int()),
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

const level = z.literal([0, 1]);
const readings = z.object({
  /** How many readings there have been since the gateway started: the `after` that continues these. */
  total: z.int(),
  /** Fewer than `total` less `after` when the oldest have been dropped. */
  readings: z.array(z.object({ ms: z.number(), speed: level, direction: level })),
});
export type Readings = z.output<typeof readings>;

const count = lenient(
  (value) => (typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value),
  z.int().check(z.gte(0)),
);

const change = {
  input: z.partial(
    z.strictObject({
      ...sensorSettingsSchema.shape,
      speedPin: pinSchema,
      directionPin: pinSchema,
    }),
  ),
  output: sensorSettingsSchema,
};

export const sensorCommands = {
  get_sensor: query('/api/sensor', 'The live sensor settings', sensorSettingsSchema),
  set_sensor: {
    ...change,
    summary: 'Change the sensor settings until restart; the kind, pins and device need a trusted caller',
    access: 'live',
    routes: ['PUT /api/sensor'],
  },
  save_sensor: {
    ...change,
    summary: 'Change and store the sensor settings',
    access: 'trusted',
    routes: ['POST /api/sensor'],
  },
  get_sensor_flags: query(
    '/api/sensor/flags',
    'The sensor settings that flags give, and that win over the stored ones at each start',
    z.partial(sensorSettingsSchema),
  ),
  get_readings: {
    summary: "The pins' levels at each interrupt after the given count of them; with no count, only the total",
    access: 'read',
    routes: ['GET /api/sensor/readings/:after', 'GET /api/sensor/readings'],
    input: z.object({ after: z.optional(count) }),
    output: readings,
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
    summary: 'End this ride, which is kept if it has a minute of movement, and start a new one',
    access: 'live',
    routes: ['DELETE /api/ride'],
    input: nothing,
    output: ride,
  },
} satisfies Record<string, Command>;

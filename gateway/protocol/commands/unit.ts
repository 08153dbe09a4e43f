import * as z from 'zod/mini';
import { messageSchema } from '../message.js';
import { query, type Command } from './command.js';
import { sensorStatusSchema } from './sensor.js';

const link = z.object({
  state: z.enum(['connected', 'disconnected', 'mismatch', 'none']),
  problem: z.optional(z.string()),
  firmwareVersion: z.optional(z.string()),
  linkVersion: z.object({ gateway: z.int(), feather: z.optional(z.int()) }),
  usb: z.enum(['unknown', 'unconfigured', 'configured', 'suspended']),
  counters: z.record(z.string(), z.int()),
});

const verdict = z.object({ ok: z.boolean(), problems: z.array(z.string()) });

const health = z.object({
  /** False when pedalling cannot work. REST then answers 503, and `error` says why. */
  ok: z.boolean(),
  error: z.optional(z.string()),
  /** Everything that needs fixing, a sentence each. */
  problems: z.array(z.string()),
  simulated: z.boolean(),
  /** Whether the Feather is simulated too, so that no key reaches a real PC. */
  virtualFeather: z.boolean(),
  sensor: sensorStatusSchema,
  link,
  storage: verdict,
  /** Whether rides are being saved. */
  history: verdict,
  /** Whether the Feather's firmware can be the kind of joypad that is stored. */
  usb: verdict,
  /** The pad and the camera, if they are switched on. */
  steering: verdict,
  /** `port` is there while it listens. */
  trainer: z.extend(verdict, { port: z.optional(z.int()) }),
  network: z.object({ restarts: z.int() }),
  memory: z.object({ rssBytes: z.int() }),
});
export type Health = z.output<typeof health>;

export const unitCommands = {
  get_device_name: query('/api/main/devicename', 'The name of the device', z.object({ deviceName: z.string() })),
  get_version: query(
    '/api/main/version',
    'Hardware, firmware, protocol and gateway versions',
    z.object({ hwVer: z.string(), fwVer: z.string(), hspVer: z.string(), swVer: z.string() }),
  ),
  get_health: query('/api/health', 'Sensor, link, USB, storage and steering; 503 when pedalling cannot work', health),
  get_debug: query('/api/debug', 'Whether the gateway runs with --debug', z.object({ debug: z.boolean() })),
  send_message: {
    summary: 'Hand the controller a private-layer message and get its replies; needs --debug',
    access: 'trusted',
    routes: ['PUT /api/debug/serial'],
    input: messageSchema,
    output: z.object({ replies: z.array(messageSchema) }),
  },
} satisfies Record<string, Command>;

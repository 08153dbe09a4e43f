import * as z from 'zod/mini';
import { HoloseatError, messageOf } from '../../protocol/errors.js';
import { isObject, lenient, validate } from '../../protocol/validate.js';
import { readJsonIfAny } from './files.js';
import type { Layout } from './layout.js';
import { STALL_S } from './pace.js';

const seconds = (byDefault: number): z.ZodMiniDefault<z.ZodMiniNumber> =>
  z._default(z.number().check(z.minimum(0), z.maximum(86_400)), byDefault);

const UpdateFile = z.strictObject({
  feed: z.optional(z.string().check(z.regex(/^https?:\/\//i, 'must start with http:// or https://'))),
  /** How long a download or an upload may take over each 16 KiB. */
  stallS: z._default(z.number().check(z.positive(), z.maximum(86_400)), STALL_S),
  /** How long no ride must be under way before a switch. */
  restS: seconds(10),
  /** The same for a system from the feed. It gets one trial, and riders switch things off soon after a ride. */
  feedRestS: seconds(300),
  /** How long a gateway must fail to answer before it is taken to have no rider. */
  silentS: seconds(60),
  /** How long a new release must stay healthy. */
  steadyS: seconds(20),
  /** How long it has to get there. */
  trialS: seconds(300),
});

/** The gateway takes its keys in any letter case. */
const withLowerCaseKeys = (file: unknown): unknown =>
  isObject(file) ? Object.fromEntries(Object.entries(file).map(([key, value]) => [key.toLowerCase(), value])) : file;

const GatewayFile = z.object({
  host: z._default(z.string(), '127.0.0.1'),
  port: z._default(z.coerce.number(), 8080),
});

export type Settings = z.infer<typeof UpdateFile> & { gateway: z.infer<typeof GatewayFile> };

function read<T>(path: string, schema: z.ZodMiniType<T>): T {
  const content = readJsonIfAny(path) ?? {};
  try {
    return validate(schema, content, 'the file');
  } catch (error) {
    throw new HoloseatError('invalid', `${path}: ${messageOf(error)}`);
  }
}

export function readSettings(layout: Layout): Settings {
  const gateway = read(layout.gatewayConfig, lenient(withLowerCaseKeys, GatewayFile));
  return { ...read(layout.settings, UpdateFile), gateway };
}

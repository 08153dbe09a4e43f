import * as z from 'zod/mini';
import { nothing, type Command } from './command.js';

const MAX_SSID_BYTES = 32;
const bytesIn = (text: string): number => new TextEncoder().encode(text).length;

/** WPA takes a key of 64 hex digits in place of a password. */
export const isRawKey = (password: string): boolean => /^[0-9a-f]{64}$/i.test(password);

function isPassword(text: string): boolean {
  const isOpenNetwork = text === '';
  const hasWpaLength = bytesIn(text) >= 8 && bytesIn(text) <= 63;
  const isPrintable = !/[\p{Cc}\p{Cs}]/u.test(text);
  return isOpenNetwork || isRawKey(text) || (hasWpaLength && isPrintable);
}

export const WifiNetwork = z.strictObject({
  ssid: z.string().check(
    z.minLength(1),
    z.refine((text) => bytesIn(text) <= MAX_SSID_BYTES, `must have at most ${MAX_SSID_BYTES} bytes`),
  ),
  password: z.optional(
    z.string().check(z.refine(isPassword, 'must have 8 to 63 printable characters, or none for an open network')),
  ),
  country: z.optional(z.string().check(z.regex(/^[a-z]{2}$/i, 'must be a two-letter code, such as DE'))),
});
export type WifiNetwork = z.output<typeof WifiNetwork>;

export const WifiAttempt = z.object({
  ssid: z.string(),
  state: z.enum(['joining', 'joined', 'failed']),
  error: z.optional(z.string()),
});
export type WifiAttempt = z.output<typeof WifiAttempt>;

export const WifiStatus = z.object({
  state: z.enum(['none', 'searching', 'connected']),
  ssid: z.nullable(z.string()),
  address: z.nullable(z.string()),
  networks: z.array(z.object({ ssid: z.string(), signalDbm: z.number(), secured: z.boolean() })),
  attempt: z.nullable(WifiAttempt),
});
export type WifiStatus = z.output<typeof WifiStatus>;

const wifi = { access: 'trusted', input: nothing, output: WifiStatus } as const;

export const wifiCommands = {
  get_wifi: { ...wifi, summary: 'The stored network, those in range and the last attempt', routes: ['GET /api/wifi'] },
  set_wifi: {
    ...wifi,
    summary: 'Try a network, and store it if it works. Answers at once; poll for the outcome',
    routes: ['PUT /api/wifi'],
    input: WifiNetwork,
  },
  forget_wifi: { ...wifi, summary: 'Leave and forget the stored network', routes: ['DELETE /api/wifi'] },
} satisfies Record<string, Command>;

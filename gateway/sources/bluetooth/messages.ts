// What the gateway and the Bluetooth program say to each other: lines of JSON, on one socket for each search or
// connection. Closing the socket ends it. A board runs its factory copy of the program under every later gateway, so
// these may gain fields, and must never change.
import type { Socket } from 'node:net';
import * as z from 'zod/mini';
import { wholeNumber } from '../../protocol/validate.js';

export const HEARTBEAT_MS = 1000;
/** GATT's limit. */
export const MAX_VALUE_BYTES = 512;
const MAX_LINE_LENGTH = 65_536;

const uuid = wholeNumber(0, 0xffff);
const address = z.string().check(z.regex(/^[0-9A-F]{2}(:[0-9A-F]{2}){5}$/));
const hex = z.string().check(z.maxLength(2 * MAX_VALUE_BYTES), z.regex(/^([0-9a-f]{2})*$/));

/** After `connected`. Each gets `done` or `refused`, in order. */
const Operation = z.discriminatedUnion('type', [
  z.object({ type: z.enum(['read', 'subscribe']), uuid }),
  z.object({ type: z.literal('write'), uuid, value: hex }),
]);
export type Operation = z.output<typeof Operation>;

export const Request = z.discriminatedUnion('type', [
  z.object({ type: z.literal('search'), services: z.array(uuid), forMs: z.number().check(z.gte(0), z.lte(60_000)) }),
  z.object({ type: z.literal('connect'), services: z.array(uuid), device: address }),
  Operation,
]);
export type Request = z.output<typeof Request>;

export const Reply = z.discriminatedUnion('type', [
  z.object({ type: z.literal('heartbeat') }),
  z.object({ type: z.literal('found'), devices: z.array(z.object({ device: address, name: z.string() })) }),
  z.object({
    type: z.literal('connected'),
    name: z.string(),
    characteristics: z.array(z.object({ uuid, canRead: z.boolean(), canWrite: z.boolean(), canNotify: z.boolean() })),
  }),
  z.object({ type: z.literal('value'), uuid, value: hex }),
  z.object({ type: z.literal('done'), value: hex }),
  z.object({ type: z.literal('refused'), message: z.string() }),
  /** Nothing follows it. */
  z.object({
    type: z.literal('failed'),
    fault: z.enum(['absent', 'lost', 'refused', 'unsuitable', 'no_radio', 'no_permission', 'unavailable']),
    message: z.string(),
  }),
]);
export type Reply = z.output<typeof Reply>;

export function send(socket: Socket, message: Request | Reply): void {
  if (socket.writable) socket.write(`${JSON.stringify(message)}\n`);
}

function decode<T>(schema: z.ZodMiniType<T>, line: string): T | undefined {
  try {
    return schema.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}

/** Gives each message to `onMessage`, and `undefined` for a line that is none. */
export function receive<T>(socket: Socket, schema: z.ZodMiniType<T>, onMessage: (message?: T) => void): void {
  let rest = '';
  socket.setEncoding('utf8').on('data', (text: string) => {
    const lines = (rest + text).split('\n');
    rest = lines.pop() ?? '';
    if (rest.length > MAX_LINE_LENGTH) {
      lines.push(rest);
      rest = '';
    }
    for (const line of lines) if (!socket.destroyed) onMessage(decode(schema, line));
  });
}

import * as z from 'zod/mini';

/** The private layer's envelope. A message without `client_id` is for every client. */
export const messageSchema = z.object({
  event_name: z.string().check(z.maxLength(64)),
  client_id: z.optional(z.nullable(z.union([z.string().check(z.maxLength(128)), z.number()]))),
  data: z.optional(z.unknown()),
});
export type Message = z.output<typeof messageSchema>;

export const MAX_MESSAGE_BYTES = 16 * 1024;

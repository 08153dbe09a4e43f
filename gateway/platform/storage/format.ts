import { readFileSync } from 'node:fs';
import * as z from 'zod/mini';
import { errnoOf, messageOf } from '../../protocol/errors.js';
import { validate } from '../../protocol/validate.js';
import { decodeJson } from '../text.js';

const FIRST_FORMAT = 1;

const envelope = z.object({ version: z.int().check(z.gte(1)), data: z.optional(z.unknown()) });

export type Reading<T> =
  | { state: 'good'; value: T }
  | { state: 'missing' }
  | { state: 'damaged'; cause: string; bytes: Uint8Array }
  /** Damage too: flash that has lost bits gives an error, not wrong bytes. */
  | { state: 'bad-block' }
  /** It may be perfectly good, so it must not be replaced. */
  | { state: 'foreign'; cause: string };

const READ_FIXES: Readonly<Record<string, string>> = {
  EACCES: 'fix its permissions',
  ENOTDIR: 'give a --data-dir that is a folder',
  EISDIR: 'remove the folder of that name',
};

export const encode = (data: unknown, version = FIRST_FORMAT): string =>
  `${JSON.stringify({ version, data }, null, 2)}\n`;

export function readStored<T>(path: string, schema: z.ZodMiniType<T>, newest = FIRST_FORMAT): Reading<T> {
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    const errno = errnoOf(error) ?? '';
    if (errno === 'ENOENT') return { state: 'missing' };
    if (errno === 'EIO') return { state: 'bad-block' };
    const fix = READ_FIXES[errno] ?? 'check the disk';
    return { state: 'foreign', cause: `cannot be read (${errno}); ${fix} and restart` };
  }
  try {
    const { version, data } = validate(envelope, decodeJson(bytes, 'it'), 'it');
    if (version <= newest) return { state: 'good', value: validate(schema, data) };
    return { state: 'foreign', cause: `is from a newer release (format ${version}); update the gateway to use it` };
  } catch (error) {
    return { state: 'damaged', cause: messageOf(error), bytes };
  }
}

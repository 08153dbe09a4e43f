// A disk that has lost bits gives an error for the whole read. Files made of lines can do without some of them.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { errnoOf } from '../../protocol/errors.js';

/** What UBIFS keeps under one checksum. */
const BLOCK_BYTES = 4096;

/** For a read of `path` that has failed: its text with a line break for each bad block. Any other error is thrown again. */
export function salvage(path: string, error: unknown): string {
  if (errnoOf(error) !== 'EIO') throw error;
  const fd = openSync(path, 'r');
  try {
    const bytes = Buffer.alloc(fstatSync(fd).size, '\n');
    for (let at = 0; at < bytes.length; at += BLOCK_BYTES) {
      try {
        readSync(fd, bytes, at, Math.min(BLOCK_BYTES, bytes.length - at), at);
      } catch {
        // The line breaks stay.
      }
    }
    return bytes.toString().replace(/\n+/g, '\n');
  } finally {
    closeSync(fd);
  }
}

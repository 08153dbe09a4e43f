import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';

/** Puts a file at `path` whose every read gives EIO, as a node of UBIFS with a wrong checksum does. */
export function lose(path) {
  mkdirSync(dirname(path), { recursive: true });
  rmSync(path, { force: true });
  symlinkSync('/proc/self/mem', path);
}

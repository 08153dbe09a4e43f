import { readFileSync } from 'node:fs';
import { decodeJson } from '../platform/text.js';
import { profileIn, type Configuration } from '../protocol/configuration.js';
import { errnoOf, HoloseatError, messageOf } from '../protocol/errors.js';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file; check the path',
  EISDIR: 'is a folder; name a file',
  EACCES: 'permission denied; make it readable',
};

/** Reads a file named on the command line. Any error starts with its path. */
export function readUserFile<T>(path: string, read: (bytes: Uint8Array) => T): T {
  try {
    return read(readFileSync(path));
  } catch (error) {
    throw new HoloseatError('invalid', `${path}: ${CAUSES[errnoOf(error) ?? ''] ?? messageOf(error)}`);
  }
}

export const readConfigurationFile = (path: string): Configuration =>
  readUserFile(path, (bytes) => profileIn(decodeJson(bytes)));

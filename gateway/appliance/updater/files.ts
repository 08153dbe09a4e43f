import { readFileSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { salvage } from '../../platform/storage/salvage.js';
import { decodeText } from '../../platform/text.js';
import { errnoOf, HoloseatError, messageOf } from '../../protocol/errors.js';
import { parseJson } from '../../protocol/validate.js';

/** A failed system call in plain words, such as "no such file or directory". */
export function causeOf(error: unknown): string {
  const code = errnoOf(error);
  return [...getSystemErrorMap().values()].find(([name]) => name === code)?.[1] ?? messageOf(error);
}

/**
 * The text of a file that a person may have saved, or undefined when there is no such file. The updater's own files are
 * `salvaged`, since damage there must not stop the update that would mend it.
 */
export function readTextIfAny(path: string, { salvaged = false } = {}): string | undefined {
  try {
    return decodeText(readFileSync(path), { lossy: true });
  } catch (error) {
    if (errnoOf(error) === 'ENOENT') return undefined;
    if (salvaged && errnoOf(error) === 'EIO') return salvage(path, error);
    throw new HoloseatError('invalid', `cannot read ${path}: ${causeOf(error)}`);
  }
}

export function readJsonIfAny(path: string): unknown {
  const text = readTextIfAny(path);
  return text?.trim() ? parseJson(text, path) : undefined;
}

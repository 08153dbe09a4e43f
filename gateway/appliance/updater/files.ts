import { closeSync, fchmodSync, fsyncSync, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { decodeText } from '../../platform/text.js';
import { errnoOf, HoloseatError, messageOf } from '../../protocol/errors.js';
import { parseJson } from '../../protocol/validate.js';

/** A failed system call in plain words, such as "no such file or directory". */
export function causeOf(error: unknown): string {
  const code = errnoOf(error);
  return [...getSystemErrorMap().values()].find(([name]) => name === code)?.[1] ?? messageOf(error);
}

/** The text of a file that a person may have saved, or undefined when there is no such file. */
export function readTextIfAny(path: string): string | undefined {
  try {
    return decodeText(readFileSync(path), { lossy: true });
  } catch (error) {
    if (errnoOf(error) === 'ENOENT') return undefined;
    throw new HoloseatError('invalid', `cannot read ${path}: ${causeOf(error)}`);
  }
}

export function readJsonIfAny(path: string): unknown {
  const text = readTextIfAny(path);
  return text?.trim() ? parseJson(text, path) : undefined;
}

export function syncFolder(path: string): void {
  const fd = openSync(path, 'r');
  try {
    fsyncSync(fd);
  } finally {
    closeSync(fd);
  }
}

export function renameDurably(from: string, to: string): void {
  renameSync(from, to);
  syncFolder(dirname(to));
}

export const draftOf = (path: string): string => `${path}.new`;

/** After a power cut the file holds either its old text or all of the new. Everyone may read it. */
export function replaceDurably(path: string, text: string): void {
  const fd = openSync(draftOf(path), 'w');
  try {
    fchmodSync(fd, 0o644);
    writeFileSync(fd, text);
    fsyncSync(fd);
  } finally {
    closeSync(fd);
  }
  renameDurably(draftOf(path), path);
}

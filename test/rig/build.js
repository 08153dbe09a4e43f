// @ts-check
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

export const ROOT = join(import.meta.dirname, '../..');

/**
 * Brings a make target up to date. The lock lets several test files ask at once.
 * @param {string} folder from the project's root
 * @param {string} target from that folder
 * @returns {Promise<string>} the target's full path
 */
export async function made(folder, target) {
  const cwd = join(ROOT, folder);
  await promisify(execFile)('flock', ['Makefile', 'make', '--jobs=2', target], { cwd });
  return join(cwd, target);
}

/** Builds the firmware as `npm run firmware` does: with no target named, so that tests run what a maker gets. */
export async function madeFirmware() {
  const cwd = join(ROOT, 'coprocessor');
  await promisify(execFile)('flock', ['Makefile', 'make', '--jobs=2'], { cwd });
  return { elf: join(cwd, 'build/holoseat.elf'), hex: join(cwd, 'build/holoseat.hex') };
}

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lineOf } from '#gateway/features/ride/format.js';

/** Puts a finished ride into a folder of rides, and gives its id. */
export function storeRide(folder, serial, { rpm = Array(60).fill(60), ...given } = {}) {
  const id = `${String(serial).padStart(6, '0')}-abcdef`;
  const facts = {
    format: 1,
    boot: 'earlier',
    uptimeMs: 20_000,
    startedAtMs: null,
    movingMs: rpm.filter(Boolean).length * 1000,
    turns: Math.round(rpm.reduce((sum, each) => sum + Math.abs(each), 0) / 60),
    ...given,
  };
  const shelf = join(folder, String(Math.floor(serial / 100)));
  mkdirSync(shelf, { recursive: true });
  writeFileSync(join(shelf, `${id}.ride`), lineOf({ ...facts, fromS: 0, rpm }) + lineOf(facts));
  return id;
}

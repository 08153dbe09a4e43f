// scripts/launch copies the data folder before a release's trial, and puts the copy back if the trial fails.
// Whatever shuts someone out meanwhile is also done to that copy, which works with any launcher and any older gateway.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import * as z from 'zod/mini';
import { writeDurably } from './durable.js';
import { encode, readStored } from './format.js';

const COPY = '.before-trial/files';

/**
 * What the copy must hold so as to allow no more than `now` does, or undefined if it may stay.
 * Either may be another release's work, so neither has passed a schema.
 */
export type Tighten = (saved: unknown, now: unknown) => unknown;

/** Call it before `now` is stored at `path`, so that no power cut leaves the copy the looser of the two. */
export async function tightenTrialCopy(path: string, now: unknown, tighten: Tighten | undefined): Promise<void> {
  if (!tighten) return;
  const folder = join(dirname(path), COPY);
  for (const name of [basename(path), `${basename(path)}.bak`]) {
    if (!existsSync(folder)) return;
    const saved = readStored(join(folder, name), z.unknown());
    if (saved.state === 'foreign') continue;
    const tightened = tighten(saved.state === 'good' ? saved.value : undefined, now);
    if (tightened === undefined) continue;
    await writeDurably(join(folder, name), encode(tightened)).catch((error: unknown) => {
      // The launcher takes the copy away as soon as the trial is passed.
      if (existsSync(folder)) throw error;
    });
  }
}

/** The same afterwards, for a release that did not do it. A file that cannot be read revokes nothing. */
export async function tightenTrialCopies(
  dataFolder: string,
  kinds: readonly { name: string; tighten?: Tighten }[],
): Promise<void> {
  for (const { name, tighten } of kinds) {
    const path = join(dataFolder, `${name}.json`);
    const now = [path, `${path}.bak`].map((file) => readStored(file, z.unknown())).find((r) => r.state === 'good');
    if (now) await tightenTrialCopy(path, now.value, tighten);
  }
}

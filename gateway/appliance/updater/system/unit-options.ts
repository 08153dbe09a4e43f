// /etc/holoseat holds what the owner chose for this unit: its keys, its feed and its options, access among them.
// A new root has the choices of whoever built it, so the unit's own go to the data volume, and init mounts them back.
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { renameDurably, writeDurably } from '../../../platform/storage/durable.js';
import type { Layout } from '../layout.js';
import { discard, holdsSameFiles, INCOMING } from '../store.js';

/** Init takes the first that it can read. */
const copiesIn = ({ keptOptions }: Layout): string[] => [keptOptions, `${keptOptions}.bak`];

const isReadable = (folder: string): boolean => holdsSameFiles(folder, folder);

/** Makes each copy that is missing or lost. */
export async function putOptionsAside(layout: Layout): Promise<void> {
  const { options, store } = layout;
  const draft = join(store, INCOMING);
  for (const copy of copiesIn(layout)) {
    if (isReadable(copy)) continue;
    mkdirSync(draft);
    chmodSync(draft, 0o755);
    for (const name of readdirSync(options))
      await writeDurably(join(draft, name), readFileSync(join(options, name)), 0o644);
    if (existsSync(copy)) discard(layout, basename(copy));
    await renameDurably(draft, copy);
  }
}

export const optionsAreInForce = (layout: Layout): boolean =>
  copiesIn(layout).some((copy) => holdsSameFiles(layout.options, copy));

// /etc/holoseat holds what the owner chose for this unit: its keys, its feed and its options, access among them.
// A new root has the choices of whoever built it, so the unit's own go to the data volume, and init mounts them back.
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { renameDurably, writeDurably } from '../../../platform/storage/durable.js';
import type { Layout } from '../layout.js';
import { holdsSameFiles, INCOMING, OUTGOING } from '../store.js';

/** Init takes the first that it can read. */
const copiesIn = ({ keptOptions }: Layout): string[] => [keptOptions, `${keptOptions}.bak`];

const isReadable = (folder: string): boolean => holdsSameFiles(folder, folder);

/** Makes each copy that is missing or lost. */
export async function putOptionsAside(layout: Layout): Promise<void> {
  const { options, store } = layout;
  const [draft, lost] = [join(store, INCOMING), join(store, OUTGOING)];
  for (const copy of copiesIn(layout)) {
    if (isReadable(copy)) continue;
    mkdirSync(draft);
    chmodSync(draft, 0o755);
    for (const name of readdirSync(options))
      await writeDurably(join(draft, name), readFileSync(join(options, name)), 0o644);
    if (existsSync(copy)) renameSync(copy, lost);
    await renameDurably(draft, copy);
    rmSync(lost, { recursive: true, force: true });
  }
}

export const optionsAreInForce = (layout: Layout): boolean =>
  copiesIn(layout).some((copy) => holdsSameFiles(layout.options, copy));

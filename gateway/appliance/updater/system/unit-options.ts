// /etc/holoseat holds what the owner chose for this unit: its keys, its feed and its options, access among them.
// A new root has the choices of whoever built it, so the unit's own go to the data volume, and init mounts them back.
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { renameDurably, writeDurably } from '../../../platform/storage/durable.js';
import type { Layout } from '../layout.js';
import { holdsSameFiles, INCOMING } from '../store.js';

export async function putOptionsAside({ options, keptOptions, store }: Layout): Promise<void> {
  if (existsSync(keptOptions)) return;
  const draft = join(store, INCOMING);
  mkdirSync(draft);
  chmodSync(draft, 0o755);
  for (const name of readdirSync(options))
    await writeDurably(join(draft, name), readFileSync(join(options, name)), 0o644);
  await renameDurably(draft, keptOptions);
}

export const optionsAreInForce = ({ options, keptOptions }: Layout): boolean => holdsSameFiles(options, keptOptions);

import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';

async function flush(path: string, flags: string, contents?: string | Uint8Array): Promise<void> {
  const handle = await open(path, flags, 0o600);
  try {
    if (contents !== undefined) await handle.writeFile(contents);
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** Replaces a file so that a power cut at any moment leaves the old contents or the new, whole. */
export async function writeDurably(path: string, contents: string | Uint8Array): Promise<void> {
  const draft = `${path}.new`;
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  try {
    await flush(draft, 'w', contents);
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    throw error;
  }
  // Windows cannot open a folder, and needs no help to keep the rename.
  if (process.platform !== 'win32') await flush(dirname(path), 'r');
}

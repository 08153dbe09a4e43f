import { mkdir, open, rename, rm, type FileHandle } from 'node:fs/promises';
import { dirname } from 'node:path';

async function flush(path: string, flags: string, fill?: (file: FileHandle) => Promise<void>): Promise<void> {
  const handle = await open(path, flags, 0o600);
  try {
    await fill?.(handle);
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** Puts a folder's list of names on the disk. Windows cannot open a folder, and needs no such help. */
export async function syncFolder(path: string): Promise<void> {
  if (process.platform !== 'win32') await flush(path, 'r');
}

export async function renameDurably(from: string, to: string): Promise<void> {
  await rename(from, to);
  await syncFolder(dirname(to));
}

/** What a write that was cut short leaves behind. */
export const draftOf = (path: string): string => `${path}.new`;

/**
 * Replaces a file so that a power cut at any moment leaves the old contents or the new, whole.
 * Only its owner may read it, unless `mode` is given, which holds whatever the umask.
 */
export async function writeDurably(path: string, contents: string | Uint8Array, mode?: number): Promise<void> {
  const draft = draftOf(path);
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  try {
    await flush(draft, 'w', async (file) => {
      if (mode !== undefined) await file.chmod(mode);
      await file.writeFile(contents);
    });
    await renameDurably(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    throw error;
  }
}

import {
  closeSync,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statfsSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { draftOf, renameDurably } from '../../platform/storage/durable.js';
import { errnoOf, HoloseatError } from '../../protocol/errors.js';
import { ENTRY, foldersOf, unpackedBytes, type Manifest } from '../bundle/manifest.js';
import { listFiles } from '../bundle/pack.js';
import { unpack } from '../bundle/unpack.js';
import type { OpenBundle } from '../bundle/verify.js';
import { readTextIfAny } from './files.js';
import type { Layout } from './layout.js';
import { FACTORY, isReleaseId, readState } from './state.js';
import { readRunning } from './status.js';

/** The rider's settings share the volume, and must still be saved after an update. */
const RESERVE_BYTES = 2 * 2 ** 20;
const [SPOOL, OUTGOING] = ['.spool', '.outgoing'];
export const INCOMING = '.incoming';

export const folderOf = (layout: Layout, id: string): string =>
  id === FACTORY ? layout.factory : join(layout.store, id);

const abiIn = (folder: string): string | undefined =>
  /"abi":\s*(\d+)/.exec(readTextIfAny(join(folder, 'release.json'), { salvaged: true }) ?? '')?.[1];

/** Whether the launcher would start it: it is there, and was built for this Node, unless it is the last resort. */
export function isPresent(layout: Layout, id: string): boolean {
  const folder = folderOf(layout, id);
  const abi = id === FACTORY ? undefined : abiIn(folder);
  return existsSync(join(folder, ENTRY)) && (!abi || abi === process.versions.modules);
}

const remove = (path: string): void => rmSync(path, { recursive: true, force: true });

/** Renamed first, so that a folder with a release's name is always whole. */
export function discard(layout: Layout, id: string): void {
  renameSync(folderOf(layout, id), join(layout.store, OUTGOING));
  remove(join(layout.store, OUTGOING));
}

/** Removes what a killed updater left, and every release that nothing needs. Call it with the lock held. */
export function prune(layout: Layout): void {
  for (const name of [SPOOL, INCOMING, OUTGOING]) remove(join(layout.store, name));
  remove(draftOf(layout.state));
  [layout.cancel, layout.progress, layout.baseline, layout.deadline].forEach(remove);
  const { current, previous, spare } = readState(layout);
  const needed = [FACTORY, current, previous, spare?.release, readRunning(layout)?.id];
  for (const name of readdirSync(layout.store)) if (isReleaseId(name) && !needed.includes(name)) discard(layout, name);
}

const diskFull = (layout: Layout, detail: string): HoloseatError =>
  new HoloseatError('storage', `the disk is full: ${detail}; free some space on the volume of ${layout.store}`);

export function hasRoomFor(layout: Layout, bytes: number): boolean {
  const { bavail, bsize } = statfsSync(layout.store);
  return bavail * bsize >= bytes + RESERVE_BYTES;
}

function checkSpace(layout: Layout, manifest: Manifest): void {
  const { bavail, bsize } = statfsSync(layout.store);
  const roundingBytes = (manifest.files.length + foldersOf(manifest.files).size) * bsize;
  const neededBytes = manifest.payload.bytes + unpackedBytes(manifest) + roundingBytes + RESERVE_BYTES;
  const mib = (bytes: number): string => `${(bytes / 2 ** 20).toFixed(1)} MiB`;
  if (bavail * bsize < neededBytes)
    throw diskFull(layout, `the update needs ${mib(neededBytes)} and ${mib(bavail * bsize)} are free`);
}

/** Names a disk that filled up although there seemed to be room. */
export const nameFullDisk = (layout: Layout, error: unknown): unknown =>
  ['ENOSPC', 'EDQUOT'].includes(errnoOf(error) ?? '') ? diskFull(layout, 'the update did not fit') : error;

export function holdsSameFiles(folder: string, good: string): boolean {
  try {
    const files = listFiles(good);
    if (JSON.stringify(listFiles(folder)) !== JSON.stringify(files)) return false;
    return files.every(({ path }) => readFileSync(join(folder, path)).equals(readFileSync(join(good, path))));
  } catch {
    return false;
  }
}

/** Lends a file with no name. A source is read once, into that, so the bytes used are the bytes verified. */
export async function withSpool(layout: Layout, use: (fd: number) => Promise<void>): Promise<void> {
  const spool = openSync(join(layout.store, SPOOL), 'wx+', 0o600);
  try {
    remove(join(layout.store, SPOOL));
    await use(spool);
  } finally {
    closeSync(spool);
  }
}

/** Verifies the rest of a bundle, and only then unpacks it beside the other releases. False if it is there, and whole. */
export async function addRelease(layout: Layout, bundle: OpenBundle): Promise<boolean> {
  checkSpace(layout, bundle.manifest);
  await withSpool(layout, async (spool) => {
    await bundle.readPayload((piece) => writeFileSync(spool, piece));
    await unpack(spool, bundle.manifest, join(layout.store, INCOMING));
  });
  const folder = folderOf(layout, bundle.release.id);
  if (holdsSameFiles(folder, join(layout.store, INCOMING))) return false;
  if (existsSync(folder)) discard(layout, bundle.release.id);
  await renameDurably(join(layout.store, INCOMING), folder);
  return true;
}

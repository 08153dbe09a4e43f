// The rides on disk. The one under way is the file `present`; a finished one is `SHELF/ID.ride`.
import { randomBytes } from 'node:crypto';
import { mkdir, open, readdir, readFile, rm, rmdir, stat, statfs } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { renameDurably, syncFolder } from '../../platform/storage/durable.js';
import { salvage } from '../../platform/storage/salvage.js';
import { errnoOf, HoloseatError } from '../../protocol/errors.js';
import { decode, factsAtEndOf, factsOf, lineOf, type Facts, type StoredRide } from './format.js';

export interface Limits {
  /** Beyond this, the oldest rides go. */
  mostBytes: number;
  /** What must stay free on the volume, for settings and for an update's bundle with its unpacked files. */
  reserveBytes: number;
}

const MIB = 2 ** 20;
const LIMITS: Limits = { mostBytes: 64 * MIB, reserveBytes: 96 * MIB };
const BLOCK_BYTES = 4096;
/** So that a page of the list reads a folder of this many names, however many rides there are. */
const RIDES_PER_SHELF = 100;
const TAIL_BYTES = 512;
const SUFFIX = '.ride';

/** A serial number, which gives the order, and a random part, so that a deleted ride's id never names another. */
const ID = /^\d{6,9}-[0-9a-f]{6}$/;
export const isRideId = (text: string): boolean => ID.test(text);
const serialOf = (id: string): number => parseInt(id, 10);
const shelfOf = (id: string): number => Math.floor(serialOf(id) / RIDES_PER_SHELF);

export class NoRoom extends Error {}

const noSuchRide = (id: string): HoloseatError =>
  new HoloseatError('not_found', `there is no ride ${JSON.stringify(id.slice(0, 40))}; GET /api/rides lists them`);

function unlessMissing(error: unknown): undefined {
  if (errnoOf(error) !== 'ENOENT' && errnoOf(error) !== 'ENOTDIR') throw error;
}

const textOf = (path: string): Promise<string | undefined> =>
  readFile(path, 'utf8')
    .catch((error: unknown) => salvage(path, error))
    .catch(unlessMissing);

const namesIn = async (folder: string): Promise<string[]> => (await readdir(folder).catch(unlessMissing)) ?? [];

async function appendDurably(path: string, fields: object): Promise<void> {
  const file = await open(path, 'a', 0o600);
  try {
    await file.appendFile(lineOf(fields));
    await file.datasync();
  } finally {
    await file.close();
  }
}

async function tailOf(path: string): Promise<string> {
  const file = await open(path);
  try {
    const position = Math.max(0, (await file.stat()).size - TAIL_BYTES);
    const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(TAIL_BYTES), 0, TAIL_BYTES, position);
    return buffer.toString('utf8', 0, bytesRead);
  } finally {
    await file.close();
  }
}

/** Its changes must be made one at a time. */
export class Archive {
  private readonly present: string;
  private presentInode: number | undefined;
  private readonly shelfBytes = new Map<number, number>();

  constructor(
    private readonly folder: string,
    private readonly limits = LIMITS,
  ) {
    this.present = join(folder, 'present');
  }

  /** Newest first. Shelves are read only as far as the caller goes. */
  async *ids(before?: string): AsyncGenerator<string> {
    for (const shelf of await this.shelves()) {
      if (before && shelf > shelfOf(before)) continue;
      for (const id of await this.idsOn(shelf)) if (!before || serialOf(id) < serialOf(before)) yield id;
    }
  }

  /** Undefined for a ride that has gone or cannot be read, which must not hide the others. */
  async facts(id: string): Promise<Facts | undefined> {
    try {
      return factsAtEndOf(await tailOf(this.pathOf(id)).catch(() => '')) ?? factsOf(await this.read(id));
    } catch {
      return undefined;
    }
  }

  async read(id: string): Promise<StoredRide> {
    const text = await textOf(this.pathOf(id));
    if (text === undefined) throw noSuchRide(id);
    const ride = await decode(text);
    if (ride === 'newer') throw new HoloseatError('conflict', `ride ${id} is from a newer release; update to read it`);
    if (ride === 'damaged') throw new HoloseatError('conflict', `ride ${id} is damaged, and can only be deleted`);
    return ride;
  }

  async checkRoom(): Promise<void> {
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    const { bavail, bsize } = await statfs(this.folder);
    if (bavail * bsize >= this.limits.reserveBytes) return;
    const reserve = `${Math.round(this.limits.reserveBytes / MIB)} MiB`;
    throw new NoRoom(`the disk is full, but for the ${reserve} kept for settings and updates; free some space`);
  }

  /** Starts the present ride's file. There must be none. */
  async begin(fields: object): Promise<void> {
    await this.checkRoom();
    try {
      await appendDurably(this.present, fields);
      await syncFolder(this.folder);
      await syncFolder(dirname(this.folder));
      this.presentInode = (await stat(this.present)).ino;
    } catch (error) {
      // The next attempt would otherwise take it for another ride.
      await rm(this.present, { force: true });
      throw error;
    }
  }

  /** False once the file that `begin` made was deleted, or finished by a second gateway on the same data folder. */
  async ownsPresent(): Promise<boolean> {
    const found = await stat(this.present).catch(unlessMissing);
    return found !== undefined && found.ino === this.presentInode;
  }

  async append(fields: object): Promise<void> {
    await this.checkRoom();
    await appendDurably(this.present, fields);
  }

  /** Makes a finished ride of the present one, be it ours or one that a power cut left. Says whether there was one. */
  async finish(): Promise<boolean> {
    const text = await textOf(this.present);
    if (text === undefined) return false;
    const ride = await decode(text);
    const isTornFirstLine = ride === 'damaged' && text.lastIndexOf('\n') <= 0;
    if (isTornFirstLine) {
      await rm(this.present);
      return false;
    }
    // That line only speeds up the list, so a full disk may go without.
    if (typeof ride === 'object') await appendDurably(this.present, factsOf(ride)).catch(() => {});

    const id = `${String((await this.newestSerial()) + 1).padStart(6, '0')}-${randomBytes(3).toString('hex')}`;
    await mkdir(dirname(this.pathOf(id)), { recursive: true, mode: 0o700 });
    await syncFolder(this.folder);
    this.shelfBytes.delete(shelfOf(id));
    await renameDurably(this.present, this.pathOf(id));
    await syncFolder(this.folder);
    return true;
  }

  /** Replaces a finished ride's facts, by adding a line. */
  async amend(id: string, facts: Facts): Promise<void> {
    this.shelfBytes.delete(shelfOf(id));
    await appendDurably(this.pathOf(id), facts);
  }

  async delete(id: string): Promise<void> {
    const path = this.pathOf(id);
    this.shelfBytes.delete(shelfOf(id));
    await rm(path).catch((error: unknown) => {
      unlessMissing(error);
      throw noSuchRide(id);
    });
    await syncFolder(dirname(path));
    // It goes only if it is empty.
    await rmdir(dirname(path)).catch(() => {});
  }

  /** Deletes the oldest rides until the rest are within the limit. Says whether any went. */
  async trim(): Promise<boolean> {
    const oldestFirst = (await this.shelves()).reverse();
    let excessBytes = -this.limits.mostBytes;
    for (const shelf of oldestFirst) excessBytes += await this.bytesOn(shelf);
    if (excessBytes <= 0) return false;
    for (const shelf of oldestFirst) {
      for (const id of (await this.idsOn(shelf)).reverse()) {
        excessBytes -= await this.bytesOf(id);
        await this.delete(id);
        if (excessBytes <= 0) return true;
      }
    }
    return true;
  }

  /** The only way from an id to a path, so no other text becomes one. */
  private pathOf(id: string): string {
    if (!isRideId(id)) throw noSuchRide(id);
    return join(this.folder, String(shelfOf(id)), id + SUFFIX);
  }

  private async newestSerial(): Promise<number> {
    for await (const id of this.ids()) return serialOf(id);
    return 0;
  }

  private async shelves(): Promise<number[]> {
    const names = await namesIn(this.folder);
    return names.flatMap((name) => (/^(0|[1-9]\d*)$/.test(name) ? Number(name) : [])).sort((a, b) => b - a);
  }

  private async idsOn(shelf: number): Promise<string[]> {
    return (await namesIn(join(this.folder, String(shelf))))
      .filter((name) => name.endsWith(SUFFIX))
      .map((name) => name.slice(0, -SUFFIX.length))
      .filter((id) => isRideId(id) && shelfOf(id) === shelf)
      .sort((a, b) => serialOf(b) - serialOf(a));
  }

  private async bytesOf(id: string): Promise<number> {
    return Math.ceil((await stat(this.pathOf(id))).size / BLOCK_BYTES) * BLOCK_BYTES;
  }

  private async bytesOn(shelf: number): Promise<number> {
    let bytes = this.shelfBytes.get(shelf);
    if (bytes === undefined) {
      bytes = 0;
      for (const id of await this.idsOn(shelf)) bytes += await this.bytesOf(id);
      this.shelfBytes.set(shelf, bytes);
    }
    return bytes;
  }
}

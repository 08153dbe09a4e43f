import { existsSync } from 'node:fs';
import { readFile, rename } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type * as z from 'zod/mini';
import { errnoOf, HoloseatError, messageOf } from '../../protocol/errors.js';
import { Queue } from '../queue.js';
import { writeDurably } from './durable.js';
import { encode, readStored, type Reading } from './format.js';
import { tightenTrialCopy, type Tighten } from './trial-copy.js';

export interface StoreKind<T> {
  /** The file's name, less `.json`. */
  name: string;
  schema: z.ZodMiniType<T>;
  initial: T;
  /**
   * An older release replaces a file that it takes for damaged, but leaves one of a newer format alone.
   * So `of` gives the oldest format that can hold a value. Without this, the format is always 1.
   */
  format?: { newest: number; of: (value: T) => number };
  /** For a store whose changes can shut someone out: how they outlast a failed update. */
  tighten?: Tighten;
  /** For a store whose factory setting may let someone in: if both copies are lost, every start says so until a save. */
  mustBeSetAgain?: boolean;
}

const WRITE_CAUSES: Readonly<Record<string, string>> = {
  ENOSPC: 'the disk is full; free some space',
  EDQUOT: 'the disk quota is used up; free some space',
  EROFS: 'the disk is read-only; make it writable',
  EACCES: 'permission is denied; give the gateway a --data-dir it may write',
};

function unusedName(path: string): string {
  let number = 1;
  while (existsSync(`${path}.damaged-${number}`)) number++;
  return `${path}.damaged-${number}`;
}

function faultOf(name: string, reading: Reading<unknown>, aside: string | undefined): string {
  if (!aside) return `${name} was missing`;
  const fault = reading.state === 'damaged' ? `was damaged (${reading.cause})` : 'could not be read (EIO)';
  return `${name} ${fault}; it is kept as ${basename(aside)}`;
}

/** One stored JSON file, with a second copy to fall back on. */
export class Store<T> {
  value: T;
  /** Called after each save, whether or not it worked. */
  readonly listeners = new Set<() => void>();
  private loadProblem: string | undefined;
  /** A problem that lasts until a save works. */
  private saveProblem: string | undefined;
  private locked = false;
  /** Each puts a damaged file on the disk under another name, which must be done before it is replaced. */
  private rescues: (() => Promise<void>)[] = [];
  private readonly queue = new Queue();

  constructor(
    private readonly path: string,
    private readonly kind: StoreKind<T>,
  ) {
    this.value = kind.initial;
  }

  get problems(): string[] {
    return [this.loadProblem ?? [], this.saveProblem ?? []].flat();
  }

  private get copyPath(): string {
    return `${this.path}.bak`;
  }

  /** Never throws: a unit with bad storage must still pedal. */
  load(): void {
    const file = this.read(this.path);
    if (file.state === 'good') {
      this.value = file.value;
      void this.queue.add(() => this.renewCopy());
      return;
    }
    const name = basename(this.path);
    const copy = this.read(this.copyPath);
    if (copy.state === 'good') this.value = copy.value;
    const inUse = copy.state === 'good' ? 'the last good copy is in use' : 'factory settings are in use';

    if (file.state === 'foreign') return this.lock(`${name} ${file.cause}`);
    if (copy.state === 'foreign') return this.lock(`${name}.bak ${copy.cause}`);
    if (file.state === 'missing' && copy.state === 'missing') return;

    const [fileAside, copyAside] = [this.planRescue(this.path, file), this.planRescue(this.copyPath, copy)];
    if (copy.state !== 'good' && this.kind.mustBeSetAgain) {
      this.saveProblem = `${name} and its copy are lost, so ${inUse} until it is set again`;
      return;
    }
    const faults = [faultOf(name, file, fileAside), ...(copyAside ? [faultOf(`${name}.bak`, copy, copyAside)] : [])];
    this.loadProblem = `${faults.join('; ')} and ${inUse}`;
    // A failure shows in `problems`, and the next save tries again.
    this.update((value) => value).catch(() => {});
  }

  /** Stores what `change` makes of the value. Saves run in turn, and a failed one changes nothing. */
  update(change: (value: T) => T): Promise<void> {
    return this.queue.add(() => this.save(change(this.value)));
  }

  /** Settles when no save is under way. */
  idle(): Promise<void> {
    return this.queue.idle();
  }

  private lock(problem: string): void {
    this.locked = true;
    this.loadProblem = problem;
  }

  private read(path: string): Reading<T> {
    return readStored(path, this.kind.schema, this.kind.format?.newest);
  }

  private textOf(value: T): string {
    return encode(value, this.kind.format?.of(value));
  }

  private async save(value: T): Promise<void> {
    if (this.locked) throw new HoloseatError('conflict', `nothing was saved: ${this.loadProblem}`);
    const text = this.textOf(value);
    try {
      for (; this.rescues[0]; this.rescues.shift()) await this.rescues[0]();
      await tightenTrialCopy(this.path, value, this.kind.tighten);
      await writeDurably(this.path, text);
      this.value = value;
      this.saveProblem = undefined;
      await this.writeCopy(text);
    } catch (error) {
      throw new HoloseatError('storage', this.noteFailure('', error));
    } finally {
      for (const listener of this.listeners) listener();
    }
  }

  /** The copy holds the same data, not the former, so that falling back on it cannot revive a revoked token. */
  private async writeCopy(text: string): Promise<void> {
    await writeDurably(this.copyPath, text).catch((error: unknown) => this.noteFailure('.bak', error));
  }

  /** The copy is behind after an edit by hand, or a power cut between the two writes. */
  private async renewCopy(): Promise<void> {
    const found = await readFile(this.copyPath, 'utf8').catch(() => undefined);
    const text = this.textOf(this.value);
    if (found === text) return;
    const copy = this.read(this.copyPath);
    if (copy.state !== 'foreign') await this.writeCopy(text);
  }

  private noteFailure(suffix: string, error: unknown): string {
    const cause = WRITE_CAUSES[errnoOf(error) ?? ''] ?? messageOf(error);
    return (this.saveProblem = `${basename(this.path)}${suffix} could not be saved: ${cause}`);
  }

  /** Sees to it that a damaged file is kept before it is replaced, and gives the path that it will have. */
  private planRescue(path: string, reading: Reading<T>): string | undefined {
    if (reading.state === 'bad-block') {
      // Hidden, because a launcher copies every other file before an update, and an older one must be able to read them.
      const aside = unusedName(join(dirname(path), `.${basename(path)}`));
      this.rescues.push(() => rename(path, aside));
      return aside;
    }
    if (reading.state !== 'damaged') return undefined;
    const aside = unusedName(path);
    this.rescues.push(() => writeDurably(aside, reading.bytes));
    return aside;
  }
}

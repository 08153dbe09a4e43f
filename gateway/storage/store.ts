import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type * as z from 'zod/mini';
import { errnoOf, HoloseatError, messageOf } from '../protocol/errors.js';
import { writeDurably } from './durable.js';
import { encode, readStored } from './format.js';

export interface StoreKind<T> {
  /** The file's name, less `.json`. */
  name: string;
  schema: z.ZodMiniType<T>;
  initial: T;
}

const WRITE_CAUSES: Readonly<Record<string, string>> = {
  ENOSPC: 'the disk is full; free some space',
  EDQUOT: 'the disk quota is used up; free some space',
  EROFS: 'the disk is read-only; make it writable',
  EACCES: 'permission is denied; give the gateway a --data-dir it may write',
};

/** One stored JSON file, with a second copy to fall back on. */
export class Store<T> {
  value: T;
  /** Called after each save, whether or not it worked. */
  readonly listeners = new Set<() => void>();
  private loadProblem: string | undefined;
  private saveProblem: string | undefined;
  private locked = false;
  /** Damaged contents that must be on the disk under another name before the file is replaced. */
  private damaged: { path: string; bytes: Uint8Array } | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly path: string,
    private readonly kind: StoreKind<T>,
  ) {
    this.value = kind.initial;
  }

  get problems(): string[] {
    return [this.loadProblem ?? [], this.saveProblem ?? []].flat();
  }

  /** Never throws: a unit with bad storage must still pedal. */
  load(): void {
    const file = readStored(this.path, this.kind.schema);
    if (file.state === 'good') {
      this.value = file.value;
      return;
    }
    const name = basename(this.path);
    const copy = readStored(`${this.path}.bak`, this.kind.schema);
    if (copy.state === 'good') this.value = copy.value;
    const inUse = copy.state === 'good' ? 'the last good copy is in use' : 'factory settings are in use';

    if (file.state === 'foreign' || copy.state === 'foreign') {
      this.locked = true;
      if (file.state === 'foreign') this.loadProblem = `${name} ${file.cause}`;
      else if (copy.state === 'foreign') this.loadProblem = `${name}.bak ${copy.cause}`;
    } else if (file.state === 'damaged') {
      this.damaged = { path: this.freeAsidePath(), bytes: file.bytes };
      this.loadProblem = `${name} was damaged (${file.cause}); it is kept as ${basename(this.damaged.path)} and ${inUse}`;
      // A failure shows in `problems`, and the next save tries again.
      this.update((value) => value).catch(() => {});
    } else if (copy.state === 'good') {
      this.loadProblem = `${name} was missing; ${inUse}`;
      this.update((value) => value).catch(() => {});
    }
  }

  /** Stores what `change` makes of the value. Saves run in turn, and a failed one changes nothing. */
  update(change: (value: T) => T): Promise<void> {
    const saved = this.queue.then(() => this.save(change(this.value)));
    this.queue = saved.catch(() => {});
    return saved;
  }

  /** Settles when no save is under way. */
  async idle(): Promise<void> {
    await this.queue;
  }

  private async save(value: T): Promise<void> {
    if (this.locked) throw new HoloseatError('conflict', `nothing was saved: ${this.loadProblem}`);
    const text = encode(value);
    try {
      if (this.damaged) await writeDurably(this.damaged.path, this.damaged.bytes);
      this.damaged = undefined;
      await writeDurably(this.path, text);
      this.value = value;
      this.saveProblem = undefined;
      // The copy holds the same data, not the former, so that falling back on it cannot revive a revoked token.
      await writeDurably(`${this.path}.bak`, text).catch((error: unknown) => this.noteFailure('.bak', error));
    } catch (error) {
      throw new HoloseatError('storage', this.noteFailure('', error));
    } finally {
      for (const listener of this.listeners) listener();
    }
  }

  private noteFailure(suffix: string, error: unknown): string {
    const cause = WRITE_CAUSES[errnoOf(error) ?? ''] ?? messageOf(error);
    return (this.saveProblem = `${basename(this.path)}${suffix} could not be saved: ${cause}`);
  }

  private freeAsidePath(): string {
    let number = 1;
    while (existsSync(`${this.path}.damaged-${number}`)) number++;
    return `${this.path}.damaged-${number}`;
  }
}

// flock(2) on the store's folder. The kernel drops it when the updater dies or the power goes, which is how the
// launcher knows that a trial is no longer watched. Node has no flock, so flock(1) takes it on a shared descriptor.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync } from 'node:fs';
import { HoloseatError } from '../../protocol/errors.js';

/** The descriptor that holds the lock, or undefined when another does. */
async function flock(folder: string, flags: string[]): Promise<number | undefined> {
  const fd = openSync(folder, 'r');
  let status: unknown;
  try {
    [status] = (await once(spawn('flock', [...flags, '3'], { stdio: ['ignore', 2, 2, fd] }), 'exit')) as unknown[];
  } catch {
    throw new HoloseatError('unsupported', 'cannot run flock; install util-linux');
  } finally {
    if (status !== 0) closeSync(fd);
  }
  return status === 0 ? fd : undefined;
}

/** Returns the way to unlock. */
export async function lock(folder: string): Promise<() => void> {
  // A launcher or a status query may hold the lock for a moment, to see whether anyone else does.
  const fd = await flock(folder, ['--exclusive', '--wait', '1']);
  if (fd === undefined) throw new HoloseatError('conflict', 'another update is under way; wait for it to finish');
  return () => closeSync(fd);
}

/** Calls `read`, telling it whether an updater is at work. If none is, none can start until it returns. */
export async function whileWatching<T>(folder: string, read: (busy: boolean) => T): Promise<T> {
  if (!existsSync(folder)) return read(false);
  const fd = await flock(folder, ['--shared', '--nonblock']);
  try {
    return read(fd === undefined);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

import { closeSync, constants, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod/mini';
import type { Release, UpdateStatus } from '../../protocol/commands/update.js';
import { hostTarget } from '../bundle/target.js';
import { readJsonIfAny } from './files.js';
import type { Layout } from './layout.js';
import { whileWatching } from './lock.js';
import { readProgress } from './progress.js';
import { FACTORY, isReleaseId, readState, settled, versionOf, type State } from './state.js';
import { isArmed, isOnTrial, runsFromImage } from './system/volumes.js';

export interface Running {
  id: string;
  pid: number;
  /** How many times in a row this release has died soon after starting. */
  failures: number;
}

/** What the launcher last started. The gateway's user owns the file, so root follows no link and waits on no pipe. */
export function readRunning(layout: Layout): Running | undefined {
  const note = Buffer.alloc(256);
  let fd: number | undefined;
  try {
    fd = openSync(layout.running, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    const [, id = '', pid, failures] = /^(\S+) (\d+) (\d+) /.exec(note.toString('utf8', 0, readSync(fd, note))) ?? [];
    return isReleaseId(id) ? { id, pid: Number(pid), failures: Number(failures) } : undefined;
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** The version in a release folder's package.json. */
export const versionIn = (folder: string): string | undefined =>
  z.object({ version: z.string() }).safeParse(readJsonIfAny(join(folder, 'package.json'))).data?.version;

export function describe(layout: Layout, id: string): Release {
  return { id, version: id === FACTORY ? (versionIn(layout.factory) ?? 'unknown') : versionOf(id) };
}

/** A system that came by no bundle is named after its factory release. */
export const systemOf = (layout: Layout, { system }: State): Release =>
  describe(layout, system ?? `${describe(layout, FACTORY).version}-flashed`);

/** Where a rollback leads: through the releases to the factory copy, and from there to the former system. */
function previousOf({ current, previous, spare }: State): string | undefined {
  return current === FACTORY && spare?.role === 'former' ? spare.id : previous;
}

/** Needs no privilege, and changes nothing. */
export function readStatus(layout: Layout): Promise<UpdateStatus> {
  return whileWatching(layout.store, (locked) => {
    // No lock lasts through the restart of a system's trial.
    const stored = readState(layout);
    const busy = locked || (stored.trial !== undefined && isArmed(layout)) || isOnTrial(layout);
    const state = busy ? stored : settled(stored);
    const running = readRunning(layout);
    const previous = previousOf(state);
    const phase = state.trial ? 'trial' : (state.phase ?? (busy ? 'receiving' : 'idle'));
    const progress = phase === 'receiving' && readProgress(layout);
    return {
      running: running ? describe(layout, running.id) : null,
      current: describe(layout, state.current),
      previous: previous ? describe(layout, previous) : null,
      factory: describe(layout, FACTORY),
      ...(runsFromImage(layout) && { system: systemOf(layout, state) }),
      ...hostTarget(),
      phase,
      ...(progress && { progress }),
      last: state.last ?? null,
      rejected: state.rejected.map(({ id, reason }) => ({ id, reason })),
    };
  });
}

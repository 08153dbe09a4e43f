import { closeSync, constants, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod/mini';
import type { Release, UpdateStatus } from '../../protocol/commands/update.js';
import { hostTarget } from '../bundle/target.js';
import { readJsonIfAny } from './files.js';
import type { Layout } from './layout.js';
import { whileWatching } from './lock.js';
import { FACTORY, isReleaseId, readState, settled } from './state.js';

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
  return { id, version: id === FACTORY ? (versionIn(layout.factory) ?? 'unknown') : id.replace(/-[^-]*$/, '') };
}

/** Needs no privilege, and changes nothing. */
export function readStatus(layout: Layout): Promise<UpdateStatus> {
  return whileWatching(layout.store, (busy) => {
    const state = busy ? readState(layout) : settled(readState(layout));
    const running = readRunning(layout);
    return {
      running: running ? describe(layout, running.id) : null,
      current: describe(layout, state.current),
      previous: state.previous ? describe(layout, state.previous) : null,
      factory: describe(layout, FACTORY),
      ...hostTarget(),
      phase: state.trial ? 'trial' : (state.phase ?? (busy ? 'receiving' : 'idle')),
      last: state.last ?? null,
      rejected: state.rejected.map(({ id, reason }) => ({ id, reason })),
    };
  });
}

import { closeSync, constants, openSync, readSync } from 'node:fs';
import type { Layout } from './layout.js';
import { isReleaseId } from './state.js';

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

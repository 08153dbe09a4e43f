import { join } from 'node:path';
import * as z from 'zod/mini';
import type { Release, UpdateStatus } from '../../protocol/update.js';
import { hostTarget } from '../bundle/target.js';
import { readJsonIfAny } from './files.js';
import type { Layout } from './layout.js';
import { whileWatching } from './lock.js';
import { readRunning } from './running.js';
import { FACTORY, readState, settled } from './state.js';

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

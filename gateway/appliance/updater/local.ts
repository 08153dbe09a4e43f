import { existsSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod/mini';
import { readStored } from '../../platform/storage/format.js';
import type { UpdateAccepted } from '../../protocol/commands/update.js';
import { errnoOf, HoloseatError } from '../../protocol/errors.js';
import { causeOf } from './files.js';
import { layoutOf, READS_ACCESS } from './layout.js';
import { RemoteUpdater } from './remote.js';

/** This machine's root service, as the gateway reaches it. */
export const localUpdater = new RemoteUpdater({ socketPath: layoutOf().socket }, (error) =>
  errnoOf(error) === 'ENOENT'
    ? new HoloseatError('unsupported', 'this machine has no updater; it comes with the image and with scripts/install')
    : new HoloseatError(
        'unavailable',
        `the updater does not answer: ${causeOf(error)}; see "journalctl -u holoseat-update"`,
      ),
);

/** A first-generation launcher cannot keep a release that ignores access.json paired-only, so the rider must choose. */
export async function rollBackHere(flags: { factory?: boolean }): Promise<UpdateAccepted> {
  const { data, factory, store } = layoutOf();
  const pairedOnly = readStored(join(data, 'access.json'), z.object({ mode: z.literal('paired') })).state === 'good';
  if (pairedOnly && !existsSync(join(factory, READS_ACCESS))) {
    const { previous } = await localUpdater.status();
    const targetReadsAccess = !flags.factory && previous && existsSync(join(store, previous.id, READS_ACCESS));
    if (!targetReadsAccess)
      throw new HoloseatError('conflict', 'that release would not stay paired-only; switch to guarded access first');
  }
  return localUpdater.rollback(flags);
}

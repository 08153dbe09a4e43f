// The job that waits may be the service's, the feed's or a person's, so it is asked to stop through a file.
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { UpdateOutcome } from '../../protocol/commands/update.js';
import { HoloseatError } from '../../protocol/errors.js';
import type { Layout } from './layout.js';
import { writeState, type State } from './state.js';
import { readStatus } from './status.js';

const POLL_MS = 100;
/** Well beyond the two questions that a waiting job may have put to a silent gateway. */
const LONGEST_WAIT_MS = 45_000;

export const isCancelled = ({ cancel }: Layout): boolean => existsSync(cancel);

/** Ends a waiting job, leaving `state`. */
export async function endCancelled(layout: Layout, state: State, id: string): Promise<UpdateOutcome> {
  const message = `the switch to ${id} was cancelled`;
  const last: UpdateOutcome = { outcome: 'failed', cancelled: true, release: id, message };
  await writeState(layout, { ...state, last });
  return last;
}

/** Answers with what the job really did, because the rest it waits for may come at the same moment. */
export async function cancelWaiting(layout: Layout): Promise<UpdateOutcome> {
  let status = await readStatus(layout);
  if (status.phase !== 'waiting')
    throw new HoloseatError('conflict', `no update is waiting, so none can be cancelled: the phase is ${status.phase}`);
  const endMs = performance.now() + LONGEST_WAIT_MS;
  writeFileSync(layout.cancel, '');
  try {
    // A job that is tidying up after itself shows as receiving.
    while (['waiting', 'receiving'].includes(status.phase) && performance.now() < endMs) {
      await sleep(POLL_MS);
      status = await readStatus(layout);
    }
  } finally {
    rmSync(layout.cancel, { force: true });
  }
  if (status.last?.cancelled) return status.last;
  if (status.phase === 'waiting')
    throw new HoloseatError('unavailable', 'the waiting update does not answer; try again');
  throw new HoloseatError('conflict', 'it is too late to cancel: the switch has begun; roll back once it has ended');
}

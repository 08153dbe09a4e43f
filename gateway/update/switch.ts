// The two ways in which the running release changes. Each step is one atomic write of the state file.
import { messageOf } from '../protocol/errors.js';
import type { UpdateOutcome } from '../protocol/update.js';
import type { Layout } from './layout.js';
import { readRunning } from './running.js';
import { afterFailure, FACTORY, withoutRejection, writeState, type State } from './state.js';
import { isPresent } from './store.js';
import type { GatewayWatch } from './watch.js';

/** A release that failed its trial is not believed for ever when it says that someone is riding. */
const LONGEST_RIDE_S = 4 * 3600;

/** Makes `state.current` run, and waits for it to answer, so that whoever sees the job end finds it there. */
async function restore(layout: Layout, watch: GatewayWatch, state: State): Promise<UpdateOutcome> {
  writeState(layout, { ...state, phase: 'restoring' });
  await watch.restartAndWait();
  return state.last as UpdateOutcome;
}

/** `current` changes only after the trial, so an updater that dies at any point before leaves the old release chosen. */
export async function switchOnTrial(
  layout: Layout,
  watch: GatewayWatch,
  state: State,
  id: string,
): Promise<UpdateOutcome> {
  // The launcher may have had to pass over `current`. What really works is what is worth keeping.
  const running = readRunning(layout)?.id;
  const previous = running && running !== id && isPresent(layout, running) ? running : state.current;

  const before = await watch.healthAtRest();
  writeState(layout, { ...state, trial: id });
  const reason = await watch.restart().then(
    () => watch.judge(id, before),
    (error: unknown) => `the service could not be restarted (${messageOf(error).trim()})`,
  );
  if (reason) {
    if (await watch.health()) await watch.untilRest(LONGEST_RIDE_S);
    return restore(layout, watch, afterFailure(state, { verdict: 'failed', id, reason }));
  }
  const last: UpdateOutcome = { outcome: 'installed', release: id, message: `${id} is installed and healthy` };
  writeState(layout, { current: id, previous, rejected: withoutRejection(state, id), last });
  return last;
}

export async function switchBack(
  layout: Layout,
  watch: GatewayWatch,
  state: State,
  id: string,
): Promise<UpdateOutcome> {
  await watch.untilRest();
  const left = state.current;
  return restore(layout, watch, {
    current: id,
    previous: id === FACTORY ? undefined : FACTORY,
    rejected: [...withoutRejection(state, left), { verdict: 'withdrawn', id: left, reason: 'someone asked for it' }],
    last: { outcome: 'rolled_back', release: id, message: `rolled back from ${left} to ${id}` },
  });
}

// The ways in which the running release changes. Each step is one atomic write of the state file.
import type { UpdateOutcome } from '../../protocol/commands/update.js';
import { messageOf } from '../../protocol/errors.js';
import { compareVersions } from '../bundle/version.js';
import { endCancelled, isCancelled } from './cancel.js';
import type { Layout } from './layout.js';
import { afterFailure, FACTORY, newerOf, withoutRejection, writeState, type Rejection, type State } from './state.js';
import { describe, readRunning } from './status.js';
import { isPresent } from './store.js';
import type { GatewayWatch } from './watch.js';

/** A release that failed its trial is not believed for ever when it says that someone is riding. */
export const LONGEST_RIDE_S = 4 * 3600;

/** Makes `state.current` run, and waits for it to answer, so that whoever sees the job end finds it there. */
export async function restore(layout: Layout, watch: GatewayWatch, state: State): Promise<UpdateOutcome> {
  await writeState(layout, { ...state, phase: 'restoring' });
  await watch.restartAndWait();
  return state.last as UpdateOutcome;
}

/** What keeps the feed from undoing a person's step back from `state.current` to `id`. */
function marksOfLeaving(layout: Layout, state: State, id: string): Pick<State, 'left' | 'rejected'> {
  const { current, left } = state;
  const { version } = describe(layout, current);
  const mark: Rejection = { verdict: 'withdrawn', id: current, reason: 'someone asked for it' };
  return {
    left: newerOf(version, left),
    rejected: [
      ...state.rejected.filter((old) => old.id !== id && old.id !== current),
      ...(current === FACTORY ? [] : [mark]),
    ],
  };
}

/** A cancellation keeps the feed away, but does not lift a stronger mark. */
export const withCancelled = ({ rejected }: State, id: string): Rejection[] =>
  rejected.some((mark) => mark.id === id)
    ? rejected
    : [...rejected, { verdict: 'cancelled', id, reason: 'someone cancelled it' }];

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

  const before = await watch.healthAtRest(() => isCancelled(layout));
  if (isCancelled(layout)) return endCancelled(layout, { ...state, rejected: withCancelled(state, id) }, id);
  await writeState(layout, { ...state, trial: id });
  const reason = await watch.restart().then(
    () => watch.judge(id, before),
    (error: unknown) => `the service could not be restarted (${messageOf(error).trim()})`,
  );
  if (reason) {
    if (await watch.health()) await watch.untilRest(() => false, LONGEST_RIDE_S);
    return restore(layout, watch, afterFailure(state, { verdict: 'failed', id, reason }));
  }
  const last: UpdateOutcome = { outcome: 'installed', release: id, message: `${id} is installed and healthy` };
  const order = compareVersions(describe(layout, id).version, describe(layout, state.current).version);
  const marks =
    order < 0
      ? marksOfLeaving(layout, state, id)
      : { left: order === 0 ? state.left : undefined, rejected: withoutRejection(state, id) };
  await writeState(layout, { ...state, current: id, previous, ...marks, last });
  return last;
}

export async function switchBack(
  layout: Layout,
  watch: GatewayWatch,
  state: State,
  id: string,
): Promise<UpdateOutcome> {
  await watch.untilRest(() => isCancelled(layout));
  if (isCancelled(layout)) return endCancelled(layout, state, id);
  return restore(layout, watch, {
    ...state,
    current: id,
    previous: id === FACTORY ? undefined : FACTORY,
    ...marksOfLeaving(layout, state, id),
    last: { outcome: 'rolled_back', release: id, message: `rolled back from ${state.current} to ${id}` },
  });
}

/** Starts `current` from its repaired files. They passed their trial when they were first installed. */
export async function switchToRepaired(layout: Layout, watch: GatewayWatch, state: State): Promise<UpdateOutcome> {
  const id = state.current;
  await watch.untilRest(() => isCancelled(layout));
  if (isCancelled(layout)) return endCancelled(layout, state, id);
  await writeState(layout, { ...state, phase: 'restoring' });
  await watch.restartAndWait();
  const runs = (await watch.health()) && readRunning(layout)?.id === id;
  const last: UpdateOutcome = runs
    ? { outcome: 'installed', release: id, message: `${id} was damaged, and is installed again` }
    : { outcome: 'failed', release: id, message: `${id} was damaged and is installed again, but does not start` };
  await writeState(layout, { ...state, last });
  return last;
}

// The old system's half of a trial. It ends with the board restarting.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { UpdateOutcome } from '../../../protocol/commands/update.js';
import { messageOf } from '../../../protocol/errors.js';
import { endCancelled, isCancelled } from '../cancel.js';
import { readTextIfAny } from '../files.js';
import type { Layout } from '../layout.js';
import { afterFailure, bootIdOf, writeState, type Spare, type State } from '../state.js';
import { restore, withCancelled } from '../switch.js';
import type { GatewayWatch } from '../watch.js';
import { writeBaseline } from './baseline.js';
import { putOptionsAside } from './unit-options.js';
import { arm, disarm } from './volumes.js';

/** systemd ends this process as soon as it begins to shut down. */
const SHUTDOWN_MS = 5 * 60_000;

/** The launcher that may have to put the settings back is the one that copies them, which it does as it starts. */
async function copySettings(layout: Layout, watch: GatewayWatch, id: string): Promise<void> {
  await watch.relaunch();
  if (readTextIfAny(join(layout.data, '.before-trial/release'))?.trim() !== id)
    throw new Error('the settings could not be copied; free some space');
}

/** Resolves only if the trial does not begin. */
export async function bootOnTrial(
  layout: Layout,
  watch: GatewayWatch,
  state: State & { spare: Spare },
): Promise<UpdateOutcome> {
  const { id, role } = state.spare;
  await putOptionsAside(layout);
  const health = await watch.healthAtRest(() => isCancelled(layout));
  if (isCancelled(layout))
    return endCancelled(layout, role === 'former' ? state : { ...state, rejected: withCancelled(state, id) }, id);
  await writeBaseline(layout, watch.settings, health);
  await writeState(layout, { ...state, trial: id, boot: bootIdOf(layout) });
  let cause = 'the board did not restart';
  try {
    await copySettings(layout, watch, id);
    await arm(layout);
    await watch.reboot();
    await sleep(SHUTDOWN_MS);
  } catch (error) {
    cause = messageOf(error).trim();
  }
  await disarm(layout);
  const reason = `its trial could not begin (${cause})`;
  return restore(layout, watch, afterFailure(state, { verdict: 'interrupted', id, reason }));
}

// The new system's half of a trial. Only this code can keep it, so a system whose updater is broken is never kept.
import { closeSync, constants, openSync, writeFileSync } from 'node:fs';
import type { UpdateOutcome } from '../../../protocol/commands/update.js';
import { HoloseatError } from '../../../protocol/errors.js';
import type { Layout } from '../layout.js';
import { readSettings } from '../settings.js';
import { afterFailure, FACTORY, readState, writeState } from '../state.js';
import { isPresent } from '../store.js';
import { LONGEST_RIDE_S } from '../switch.js';
import { GatewayWatch } from '../watch.js';
import { deadlineS, hasUsbNetwork, isOnWifi, readBaseline, type Baseline } from './baseline.js';
import { optionsAreInForce } from './unit-options.js';
import { isOnTrial, swap } from './volumes.js';

/** A system that pedals well but could never be updated again must not be kept either. */
function lockOutCheck(layout: Layout, watch: GatewayWatch, before: Baseline): () => Promise<string | undefined> {
  let updaterAnswered = false;
  return async () => {
    if (before.hasUsbNetwork && !hasUsbNetwork(layout)) return 'its USB network did not come up';
    if (before.onWifi && !isOnWifi()) return 'it did not join the Wi-Fi network';
    updaterAnswered ||= await watch.reachesUpdater();
    return updaterAnswered ? undefined : 'its updater did not answer';
  };
}

function extendDeadline({ moreTime }: Layout): void {
  try {
    const fd = openSync(moreTime, constants.O_WRONLY | constants.O_NONBLOCK);
    writeFileSync(fd, '\n');
    closeSync(fd);
  } catch {
    // Then nobody is waiting to reset the board.
  }
}

async function letRideEnd(layout: Layout, watch: GatewayWatch): Promise<void> {
  if (!(await watch.health())) return;
  extendDeadline(layout);
  const timer = setInterval(() => extendDeadline(layout), deadlineS(watch.settings) * 500);
  await watch.untilRest(() => false, LONGEST_RIDE_S).finally(() => clearInterval(timer));
}

/** Swaps the volumes, or restarts the board. It needs no lock: every other job is refused during a trial boot. */
export async function judgeSystem(layout: Layout): Promise<UpdateOutcome> {
  const state = readState(layout);
  const { trial: id, spare } = state;
  if (!isOnTrial(layout) || !spare || id !== spare.id) throw new HoloseatError('conflict', 'no system is on trial');
  const watch = new GatewayWatch(layout, readSettings(layout));
  const baseline = readBaseline(layout);
  const release = isPresent(layout, spare.release) ? spare.release : FACTORY;

  const reason = optionsAreInForce(layout)
    ? await watch.judge(release, baseline.health, lockOutCheck(layout, watch, baseline))
    : "it did not take this unit's keys and options";
  if (!reason) {
    await swap(layout);
    return readState(layout).last as UpdateOutcome;
  }
  const failed = afterFailure(state, { verdict: 'failed', id, reason });
  await writeState(layout, { ...failed, phase: 'restoring' });
  await letRideEnd(layout, watch);
  await watch.reboot();
  return failed.last as UpdateOutcome;
}

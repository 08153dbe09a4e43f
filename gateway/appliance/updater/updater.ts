import { accessSync, chmodSync, constants, existsSync, mkdirSync } from 'node:fs';
import type { Release, UpdateOutcome, UpdateStatus } from '../../protocol/commands/update.js';
import { HoloseatError } from '../../protocol/errors.js';
import { readTrustedKeys } from '../bundle/keys.js';
import { checkTarget, hostTarget } from '../bundle/target.js';
import { isSystem, openBundle, type OpenSystem } from '../bundle/verify.js';
import { compareVersions } from '../bundle/version.js';
import { admit, type Permissions } from './admission.js';
import { cancelWaiting } from './cancel.js';
import { causeOf } from './files.js';
import type { Layout } from './layout.js';
import { lock } from './lock.js';
import { readSettings } from './settings.js';
import { FACTORY, readState, settled, writeState, type Spare, type State } from './state.js';
import { describe, readRunning, readStatus, systemOf } from './status.js';
import { addRelease, isPresent, nameFullDisk, prune } from './store.js';
import { switchBack, switchOnTrial, switchToRepaired } from './switch.js';
import { bootOnTrial } from './system/boot.js';
import { addSystem, checkDataVolume, checkFit } from './system/receive.js';
import { disarm, isArmed, isOnTrial } from './system/volumes.js';
import { GatewayWatch } from './watch.js';

/** Told once nothing more can be refused. What follows may take as long as a ride. */
export type Accepted = (release: Release) => void;

export function checkInstalled(layout: Layout): void {
  if (isPresent(layout, FACTORY)) return;
  const fix = 'run this on the board, or reach the board with "push HOST FILE" or --host HOST';
  throw new HoloseatError('unsupported', `Holoseat is not installed here (no ${layout.factory}); ${fix}`);
}

function prepareStore(layout: Layout): void {
  try {
    // The launcher is not root, and must read it whatever root's umask is.
    if (mkdirSync(layout.store, { recursive: true })) chmodSync(layout.store, 0o755);
    accessSync(layout.store, constants.W_OK);
  } catch (error) {
    throw new HoloseatError('forbidden', `cannot write to ${layout.store}: ${causeOf(error)}; run this as root`);
  }
}

/** Does one job under the lock, tidying up after any updater that died, and after itself. */
async function exclusively<T>(layout: Layout, job: (state: State, watch: GatewayWatch) => Promise<T>): Promise<T> {
  checkInstalled(layout);
  prepareStore(layout);
  if (isOnTrial(layout)) throw new HoloseatError('conflict', 'a system is on trial; wait for that to end');
  const watch = new GatewayWatch(layout, readSettings(layout));
  const unlock = await lock(layout.store);
  const tidy = async (): Promise<void> => {
    const [state, wasArmed] = [readState(layout), isArmed(layout)];
    await disarm(layout);
    prune(layout);
    if (state.trial || state.phase || wasArmed) await writeState(layout, settled(state));
  };
  try {
    await tidy();
    try {
      return await job(readState(layout), watch);
    } finally {
      await tidy();
    }
  } catch (error) {
    throw nameFullDisk(layout, error);
  } finally {
    unlock();
  }
}

async function trySystem(
  layout: Layout,
  watch: GatewayWatch,
  state: State,
  spare: Spare,
  accepted: Accepted,
): Promise<UpdateOutcome> {
  const next = { ...state, system: systemOf(layout, state).id, spare, last: undefined };
  await writeState(layout, { ...next, phase: 'waiting' });
  accepted(describe(layout, spare.id));
  return bootOnTrial(layout, watch, next);
}

/** A system replaces the gateway too, so it must not be older than either. The feed may bring the gateway's own version. */
function admitSystem(layout: Layout, state: State, { manifest, release }: OpenSystem, may: Permissions): void {
  checkFit(layout, manifest);
  const [gateway, system] = [describe(layout, state.current), systemOf(layout, state)];
  if (release.id === system.id) throw new HoloseatError('conflict', `${release.id} is already installed`);
  admit(release, compareVersions(release.version, gateway.version) < 0 ? gateway : system, state, may);
}

export function install(
  layout: Layout,
  source: AsyncIterable<Uint8Array>,
  may: Permissions,
  accepted: Accepted,
): Promise<UpdateOutcome> {
  return exclusively(layout, async (state, watch) => {
    if (!existsSync(layout.publicKey))
      throw new HoloseatError('unsupported', `this board trusts no key; put your release.pub at ${layout.publicKey}`);
    const bundle = await openBundle(source, readTrustedKeys(layout.publicKey));
    const current = isPresent(layout, state.current) ? state.current : FACTORY;
    if (isSystem(bundle)) {
      admitSystem(layout, { ...state, current }, bundle, may);
      // The sender would not hold its line open through a ride, so it is asked to come again.
      if (await watch.isRiding())
        throw new HoloseatError('conflict', 'someone is riding; send the system again half a minute after the ride', {
          field: 'riding',
        });
      const spare = await addSystem(layout, state, bundle);
      return trySystem(layout, may.unattended ? watch.forFeedSystem() : watch, { ...state, current }, spare, accepted);
    }
    checkTarget(bundle.manifest, hostTarget());
    const { id } = bundle.release;
    const isCurrent = id === state.current;
    if (isCurrent) {
      // The feed fetches the whole bundle only if the launcher had to pass over the release.
      const worthComparing = !may.unattended || readRunning(layout)?.id !== id;
      const repaired = worthComparing && (await addRelease(layout, bundle));
      if (!repaired) throw new HoloseatError('conflict', `${id} is already installed`);
    } else {
      admit(bundle.release, describe(layout, current), state, may);
      await addRelease(layout, bundle);
    }
    await writeState(layout, { ...state, phase: 'waiting', last: undefined });
    accepted(bundle.release);
    if (isCurrent) return switchToRepaired(layout, watch, { ...state, last: undefined });
    return switchOnTrial(layout, watch, { ...state, current, last: undefined }, id);
  });
}

export function rollback(layout: Layout, { factory = false }, accepted: Accepted): Promise<UpdateOutcome> {
  return exclusively(layout, async (state, watch) => {
    if (state.current === FACTORY && !factory && state.spare?.role === 'former') {
      checkDataVolume(layout);
      return trySystem(layout, watch, state, state.spare, accepted);
    }
    if (state.current === FACTORY)
      throw new HoloseatError('conflict', 'there is nothing to roll back: the factory release is in use');
    const id = !factory && state.previous && isPresent(layout, state.previous) ? state.previous : FACTORY;
    await writeState(layout, { ...state, phase: 'waiting', last: undefined });
    accepted(describe(layout, id));
    return switchBack(layout, watch, state, id);
  });
}

/** The status. A trial that it gives as over must not still be asked of U-Boot, which may yet start it. */
export async function settledStatus(layout: Layout): Promise<UpdateStatus> {
  const status = await readStatus(layout);
  // A job that has the lock does the same tidying.
  if (status.phase === 'idle' && isArmed(layout)) await exclusively(layout, () => Promise.resolve()).catch(() => {});
  return status;
}

export function cancel(layout: Layout): Promise<UpdateOutcome> {
  checkInstalled(layout);
  prepareStore(layout);
  return cancelWaiting(layout);
}

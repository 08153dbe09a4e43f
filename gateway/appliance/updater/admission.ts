import type { Release } from '../../protocol/commands/update.js';
import { HoloseatError } from '../../protocol/errors.js';
import { compareVersions } from '../bundle/version.js';
import type { State } from './state.js';

export interface Permissions {
  allowOlder?: boolean;
  retry?: boolean;
  /** Nobody asked for this bundle, so it must be newer and have no mark against it. */
  unattended?: boolean;
}

/** Refuses, as a conflict, a genuine bundle that should not take the place of `current`. */
export function admit(offered: Release, current: Release, { rejected, left }: State, may: Permissions): void {
  const order = compareVersions(offered.version, current.version);
  if (may.unattended && order <= 0)
    throw new HoloseatError('conflict', `${offered.version} is not newer than the installed ${current.version}`);
  if (order < 0 && !may.allowOlder)
    throw new HoloseatError(
      'conflict',
      `${offered.version} is older than the installed ${current.version}; to install it anyway, use --allow-older`,
      { field: 'allowOlder' },
    );

  const mark = rejected.find(({ id }) => id === offered.id);
  // A person may overrule any verdict but a failed trial, and the feed none.
  const markStands = may.unattended || mark?.verdict === 'failed';
  if (mark && markStands && !may.retry)
    throw new HoloseatError(
      'conflict',
      mark.verdict === 'cancelled'
        ? `${offered.id} was cancelled; to have it after all, install it by hand`
        : `${offered.id} was rolled back before: ${mark.reason}; to try it again, use --retry`,
      { field: 'retry' },
    );

  if (may.unattended && left && compareVersions(offered.version, left) <= 0)
    throw new HoloseatError(
      'conflict',
      `someone went back from ${left}, and ${offered.version} is not newer than that; to have it, install it by hand`,
    );
}

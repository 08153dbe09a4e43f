// The one file that decides what runs. It is lines of words, so that the launcher can read it without starting Node.
import { writeDurably } from '../../platform/storage/durable.js';
import { UpdateOutcome } from '../../protocol/commands/update.js';
import { compareVersions } from '../bundle/version.js';
import { readTextIfAny } from './files.js';
import type { Layout } from './layout.js';
import { isArmed, keptSlot } from './system/volumes.js';

export const FACTORY = 'factory';

/** Failed its trial; was on trial when the power or the updater went; was rolled back by a person; was cancelled. */
const VERDICTS = ['failed', 'interrupted', 'withdrawn', 'cancelled'] as const;
const PHASES = ['waiting', 'restoring'] as const;
/** A new system; the one that the kept system replaced. */
const ROLES = ['candidate', 'former'] as const;
const MAX_REJECTED = 32;
/** The launcher is not root. */
const READABLE_BY_ALL = 0o644;

export interface Rejection {
  verdict: (typeof VERDICTS)[number];
  id: string;
  reason: string;
}

/** The whole system that the spare volumes hold. */
export interface Spare {
  id: string;
  /** The number of its root volume. */
  slot: number;
  /** The gateway that it runs. */
  release: string;
  role: (typeof ROLES)[number];
}

export interface State {
  /** The last release to pass a trial. */
  current: string;
  previous?: string;
  /** The system that `current` and `previous` were chosen under. Absent until the first system update. */
  system?: string;
  spare?: Spare;
  /** `trial` and `phase` count only while their updater lives and holds the lock, or the spare system is on trial. */
  trial?: string;
  /** The boot in which a system's trial was asked for. */
  boot?: string;
  phase?: (typeof PHASES)[number];
  /** The newest version that a person went back from. The feed brings only what is newer still. */
  left?: string;
  rejected: Rejection[];
  last?: UpdateOutcome;
}

export const isReleaseId = (word: string): boolean => word === FACTORY || /^\d[0-9A-Za-z.+-]{1,127}$/.test(word);

export const versionOf = (id: string): string => id.replace(/-[^-]*$/, '');

function spareFrom(id: string, [slot = '', release = '', word]: string[]): Spare | undefined {
  const role = ROLES.find((known) => known === word);
  return role && /^\d+$/.test(slot) && isReleaseId(release) ? { id, slot: Number(slot), release, role } : undefined;
}

export const bootIdOf = ({ bootId }: Layout): string | undefined => readTextIfAny(bootId)?.trim();

/** Lines that make no sense are passed over, so the worst that damage can do is choose the factory copy. */
export function readState(layout: Layout): State {
  const state: State = { current: FACTORY, rejected: [] };
  for (const line of (readTextIfAny(layout.state, { salvaged: true }) ?? '').split('\n')) {
    const [key, id = '', ...words] = line.split(' ');
    if (key === 'phase') state.phase = PHASES.find((phase) => phase === id);
    if (key === 'boot') state.boot = id;
    if (!isReleaseId(id)) continue;
    if (key === 'current' || key === 'previous' || key === 'trial' || key === 'left' || key === 'system')
      state[key] = id;
    if (key === 'spare') state.spare = spareFrom(id, words);
    if (key === 'last') {
      const outcome = words[0] === 'cancelled' ? { outcome: 'failed', cancelled: true } : { outcome: words[0] };
      state.last = UpdateOutcome.safeParse({ release: id, ...outcome, message: words.slice(1).join(' ') }).data;
    }
    const verdict = VERDICTS.find((known) => known === key);
    if (verdict) state.rejected.push({ verdict, id, reason: words.join(' ') });
  }
  if (state.trial && state.boot !== bootIdOf(layout) && isArmed(layout))
    return afterFailure(state, { verdict: 'interrupted', id: state.trial, reason: 'the boot loader did not start it' });
  // Swapping the volumes is the one step that keeps a system. This file follows at the next write.
  return state.spare && state.spare.slot === keptSlot(layout) ? afterSwap(state, state.spare) : state;
}

export function writeState(layout: Layout, state: State): Promise<void> {
  const { current, previous, system, spare, trial, boot, phase, left, rejected, last } = state;
  const lines = [
    ...Object.entries({ current, previous, system, trial, boot: trial && boot, phase, left }).filter(
      ([, value]) => value,
    ),
    ...(spare ? [['spare', spare.id, spare.slot, spare.release, spare.role]] : []),
    ...rejected.slice(-MAX_REJECTED).map(({ verdict, id, reason }) => [verdict, id, reason]),
    ...(last ? [['last', last.release, last.cancelled ? 'cancelled' : last.outcome, last.message]] : []),
  ];
  // A reason may quote the gateway, which must not be able to add a line of its own.
  const text = lines.map((words) => `${words.join(' ').replace(/\p{Cc}+/gu, ' ')}\n`).join('');
  return writeDurably(layout.state, text, READABLE_BY_ALL);
}

export const withoutRejection = ({ rejected }: State, id: string): Rejection[] =>
  rejected.filter((rejection) => rejection.id !== id);

/** Ends a trial against the release. */
export function afterFailure(state: State, rejection: Rejection): State {
  const { id, reason } = rejection;
  const back = id === state.spare?.id ? `the system ${state.system}` : state.current;
  return {
    ...state,
    trial: undefined,
    rejected: [...withoutRejection(state, id), rejection],
    last: { outcome: 'failed', release: id, message: `${id} was rolled back to ${back}: ${reason}` },
  };
}

export const newerOf = (a: string, b = a): string => (compareVersions(b, a) > 0 ? b : a);

/** The root volumes are numbers 2 and 3 in rootfs/board/volumes.ini. */
const otherSlot = (slot: number): number => (slot === 2 ? 3 : 2);

/** Ends a trial in the spare system's favour. The old system's releases go with it, so none can hide the new factory copy. */
function afterSwap(state: State, { id, slot, release, role }: Spare): State {
  const { current, system: old = FACTORY, left } = state;
  const rejected = withoutRejection(state, id);
  const leaving = newerOf(versionOf(old), current === FACTORY ? undefined : versionOf(current));
  const chosen = { system: id, current: release, previous: release === FACTORY ? undefined : FACTORY };
  if (role === 'former')
    return {
      ...chosen,
      left: newerOf(leaving, left),
      rejected: [...rejected, { verdict: 'withdrawn', id: old, reason: 'someone asked for it' }],
      last: { outcome: 'rolled_back', release: id, message: `rolled back from the system ${old} to ${id}` },
    };
  const order = compareVersions(versionOf(id), leaving);
  return {
    ...chosen,
    spare: { id: old, slot: otherSlot(slot), release: current, role: 'former' },
    left: order < 0 ? newerOf(leaving, left) : order === 0 ? left : undefined,
    rejected,
    last: { outcome: 'installed', release: id, message: `the system ${id} is installed and healthy` },
  };
}

/** What a state means once no updater is at work on it. */
export function settled(state: State): State {
  const idle = { ...state, phase: undefined };
  if (!state.trial) return idle;
  const isSystem = state.trial === state.spare?.id;
  const reason = isSystem ? 'it crashed, hung or lost power during its trial' : 'its trial was interrupted';
  return afterFailure(idle, { verdict: 'interrupted', id: state.trial, reason });
}

// The one file that decides what runs. It is lines of words, so that the launcher can read it without starting Node.
import { writeDurably } from '../../platform/storage/durable.js';
import { UpdateOutcome } from '../../protocol/commands/update.js';
import { readTextIfAny } from './files.js';
import type { Layout } from './layout.js';

export const FACTORY = 'factory';

/** Failed its trial; was on trial when the power or the updater went; was rolled back by a person; was cancelled. */
const VERDICTS = ['failed', 'interrupted', 'withdrawn', 'cancelled'] as const;
const PHASES = ['waiting', 'restoring'] as const;
const MAX_REJECTED = 32;
/** The launcher is not root. */
const READABLE_BY_ALL = 0o644;

export interface Rejection {
  verdict: (typeof VERDICTS)[number];
  id: string;
  reason: string;
}

export interface State {
  /** The last release to pass a trial. */
  current: string;
  previous?: string;
  /** `trial` and `phase` count only while their updater lives and holds the lock. */
  trial?: string;
  phase?: (typeof PHASES)[number];
  /** The newest version that a person went back from. The feed brings only what is newer still. */
  left?: string;
  rejected: Rejection[];
  last?: UpdateOutcome;
}

export const isReleaseId = (word: string): boolean => word === FACTORY || /^\d[0-9A-Za-z.+-]{1,127}$/.test(word);

/** Lines that make no sense are passed over, so the worst that damage can do is choose the factory copy. */
export function readState(layout: Layout): State {
  const state: State = { current: FACTORY, rejected: [] };
  for (const line of (readTextIfAny(layout.state) ?? '').split('\n')) {
    const [key, id = '', ...words] = line.split(' ');
    if (key === 'phase') state.phase = PHASES.find((phase) => phase === id);
    if (!isReleaseId(id)) continue;
    if (key === 'current' || key === 'previous' || key === 'trial' || key === 'left') state[key] = id;
    if (key === 'last') {
      const outcome = words[0] === 'cancelled' ? { outcome: 'failed', cancelled: true } : { outcome: words[0] };
      state.last = UpdateOutcome.safeParse({ release: id, ...outcome, message: words.slice(1).join(' ') }).data;
    }
    const verdict = VERDICTS.find((known) => known === key);
    if (verdict) state.rejected.push({ verdict, id, reason: words.join(' ') });
  }
  return state;
}

export function writeState(layout: Layout, state: State): Promise<void> {
  const { current, previous, trial, phase, left, rejected, last } = state;
  const lines = [
    ...Object.entries({ current, previous, trial, phase, left }).filter(([, value]) => value),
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
  return {
    ...state,
    trial: undefined,
    rejected: [...withoutRejection(state, id), rejection],
    last: { outcome: 'failed', release: id, message: `${id} was rolled back to ${state.current}: ${reason}` },
  };
}

/** What a state means once no updater is at work on it. */
export function settled(state: State): State {
  const idle = { ...state, phase: undefined };
  if (!state.trial) return idle;
  return afterFailure(idle, { verdict: 'interrupted', id: state.trial, reason: 'its trial was interrupted' });
}

import { isDeepStrictEqual } from 'node:util';
import { actionOf, type Action } from '../protocol/actions.js';
import type { AccessLevel } from '../protocol/commands/command.js';
import { actionsIn, SIDES, type Configuration } from '../protocol/configuration.js';
import { HoloseatError } from '../protocol/errors.js';
import { codeOf } from '../protocol/keys.js';

export type AccessMode = 'guarded' | 'paired';

/** `trusted` is paired or local. The unpaired are guests, or strangers under `--access paired` or from a foreign page. */
export type Role = 'trusted' | 'guest' | 'stranger';

const LEVELS: Readonly<Record<Role, readonly AccessLevel[]>> = {
  stranger: ['open'],
  guest: ['open', 'read', 'live'],
  trusted: ['open', 'read', 'live', 'trusted'],
};

const HOW_TO_PAIR = 'POST /api/pair {"name":"…"}, hold the Enable button for 3 s, then send the token';

export const may = (role: Role, level: AccessLevel): boolean => LEVELS[role].includes(level);

export function authorize(role: Role, level: AccessLevel): void {
  if (!may(role, level)) throw new HoloseatError('unpaired', `this needs pairing: ${HOW_TO_PAIR}`);
}

/** None of these can open a command line or confirm one. */
function isHarmless(action: Action | undefined): boolean {
  if (!action || action.kind === 'mouseButton') return false;
  return action.kind !== 'key' || /^(Key.|Digit.|Arrow.+|Space|Shift.+)$/.test(codeOf(action.usage) ?? '');
}

/** The sides that `next` leaves as they are. One side is held at a time, so a guest cannot add to their keys. */
function untouchedSides(live: Configuration, next: Configuration): string[] {
  const hasOtherInputs = actionsIn(next).some(({ field }) => !SIDES.some((side) => field.startsWith(side)));
  // Changing or dropping the lean section can bring in its default keys.
  return hasOtherInputs || !isDeepStrictEqual(live.lean, next.lean)
    ? []
    : SIDES.filter((side) => isDeepStrictEqual(live[side], next[side]));
}

/** Refuses a change of configuration by which an unpaired caller would send anything but harmless actions. */
export function authorizeConfiguration(role: Role, live: Configuration, next: Configuration): void {
  if (role === 'trusted') return;
  const untouched = untouchedSides(live, next);
  for (const { field, device, name } of actionsIn(next)) {
    if (isHarmless(actionOf(device, name)) || untouched.some((side) => field.startsWith(side))) continue;
    const allowed = 'unpaired callers may use letters, digits, arrows, space, shift, mouse motion and the joypad';
    const problem = `configuration.${field} ${JSON.stringify(name)} needs pairing (${allowed}): ${HOW_TO_PAIR}`;
    throw new HoloseatError('forbidden', problem, { field: `configuration.${field}` });
  }
}

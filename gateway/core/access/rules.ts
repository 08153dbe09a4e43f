import type { AccessLevel } from '../../protocol/commands/command.js';
import type { ActionUse, Configuration } from '../../protocol/configuration.js';
import { HoloseatError } from '../../protocol/errors.js';
import type { Choice } from '../actions/selector.js';
import { gainedAction, restrictedIn, restrictedOnLeaving, type Controls } from './keys.js';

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

function needsPairing(what: string, field: string): HoloseatError {
  const allowed = 'unpaired callers may use letters, digits, arrows, space, shift, mouse motion and the joypad';
  return new HoloseatError('forbidden', `${what} needs pairing (${allowed}): ${HOW_TO_PAIR}`, { field });
}

const ownersAction = ({ field, name }: ActionUse): string => `${JSON.stringify(name)} at configuration.${field}`;

function changedInput(before: Controls, after: Controls): string | undefined {
  if (before.cameraOn !== after.cameraOn) return 'lean';
  return (['invertDirection', 'pulsesPerTurn'] as const).find((key) => before.sensor[key] !== after.sensor[key]);
}

/** Refuses a change by which an unpaired caller would gain a restricted action. */
export function authorizeChange(role: Role, before: Controls, after: Controls): void {
  const gained = role === 'trusted' ? undefined : gainedAction(before, after);
  if (!gained) return;
  const input = changedInput(before, after);
  if (input) throw needsPairing(`${input} affects ${ownersAction(gained)}, so it`, input);
  throw needsPairing(`configuration.${gained.field} ${JSON.stringify(gained.name)}`, `configuration.${gained.field}`);
}

/** Refuses a change that would leave the responses in `left`, if that taps a restricted action. */
export function authorizeLeaving(role: Role, left: readonly Choice[], field?: string): void {
  const [tapped] = role === 'trusted' ? [] : left.flatMap((choice) => restrictedOnLeaving(choice) ?? []);
  if (!tapped) return;
  const what = `this would tap ${ownersAction(tapped)}, so until the pedals stop it`;
  throw needsPairing(what, field ?? `configuration.${tapped.field}`);
}

/** Whoever moves in the rider's place can send every action of the configuration. */
export function authorizeRiding(role: Role, configuration: Configuration): void {
  const [restricted] = role === 'trusted' ? [] : restrictedIn(configuration);
  if (!restricted) return;
  const what = `the virtual rider can send ${ownersAction(restricted)} to a real PC, so moving it`;
  throw needsPairing(what, `configuration.${restricted.field}`);
}

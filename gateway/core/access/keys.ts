// The rule on keys. A restricted action is one that could open a command line or confirm one. A guest's change may
// leave it where the owner put it, but must not bring it to another movement of the rider, nor add a key to it.
// Nor may it choose the moment at which one is tapped.
import { isDeepStrictEqual } from 'node:util';
import { actionOf, type Device } from '../../protocol/actions.js';
import {
  actionsIn,
  SIDES,
  TOGGLE_FIELDS,
  type ActionUse,
  type CadenceResponse,
  type Configuration,
  type Direction,
  type Side,
} from '../../protocol/configuration.js';
import { codeOf } from '../../protocol/keys.js';
import { leanWithDefaults } from '../../protocol/steering-sections.js';
import type { Choice } from '../actions/selector.js';
import type { EngineSettings } from '../cadence/sensor.js';

/** All that decides what a movement of the rider sends to the PC, and that a guest can change. */
export interface Controls {
  configuration: Configuration;
  sensor: Pick<EngineSettings, 'pulsesPerTurn' | 'invertDirection'>;
  cameraOn: boolean;
}

export const isHarmlessKey = (usage: number): boolean =>
  /^(Key.|Digit.|Arrow.+|Space|Shift.+)$/.test(codeOf(usage) ?? '');

export function isHarmless(device: Device, name: string): boolean {
  const action = actionOf(device, name);
  if (!action || action.kind === 'mouseButton') return false;
  return action.kind !== 'key' || isHarmlessKey(action.usage);
}

export const restrictedIn = (configuration: Configuration): ActionUse[] =>
  actionsIn(configuration).filter(({ device, name }) => !isHarmless(device, name));

export const togglesRestricted = (device: Device, response: CadenceResponse): boolean =>
  TOGGLE_FIELDS.some((field) => response[field]?.some((name) => !isHarmless(device, name)));

export const hasRestrictedToggle = ({ hid, responses }: Direction): boolean =>
  responses.some((response) => togglesRestricted(hid, response));

/** The restricted action that leaving this response would tap. */
export function restrictedOnLeaving({ configuration, side, response }: Choice): ActionUse | undefined {
  const index = configuration[side].responses.findIndex((each) => each.triggerCadence === response.triggerCadence);
  return restrictedIn(configuration).find(({ field }) => field.startsWith(`${side}.responses[${index}].onLeave`));
}

/** Undefined for an action of the pad or the lean. */
export const sideOf = ({ field }: ActionUse): Side | undefined => SIDES.find((side) => field.startsWith(side));

/** Whether it can write a command, or point at one, for a restricted action to confirm. */
export const canType = (configuration: Configuration): boolean =>
  actionsIn(configuration).some(({ device }) => device !== 'joypad');

/** A response with any field beyond these counts as depending on the pace. */
const ignoresPace = ({ responses }: Direction): boolean =>
  responses.every((response) => isDeepStrictEqual(response, { triggerCadence: 0, actions: response.actions }));

/** Whether the pedalling that works `side` afterwards did just the same before. */
function pedalsAlike(before: Controls, after: Controls, side: Side): boolean {
  const swapped = before.sensor.invertDirection !== after.sensor.invertDirection;
  const rescaled = before.sensor.pulsesPerTurn !== after.sensor.pulsesPerTurn;
  const otherSide = side === 'forward' ? 'reverse' : 'forward';
  const direction = after.configuration[side];
  const formerDirection = before.configuration[swapped ? otherSide : side];
  // New sensor settings start the measuring afresh, which reads as a stop and a start.
  const retapped = swapped && hasRestrictedToggle(direction);
  return isDeepStrictEqual(direction, formerDirection) && (!rescaled || ignoresPace(direction)) && !retapped;
}

/** They follow `forward` where the lean section leaves them open. */
function leanKeys({ configuration, cameraOn }: Controls): string[] {
  const { output, left, right } = leanWithDefaults(configuration);
  return cameraOn && output === 'keys' ? [left, right] : [];
}

/** The sections count even while their devices are off, since the owner would switch those on unawares. */
function steeringAddsNothing(before: Controls, after: Controls): boolean {
  const [former, next] = [before.configuration, after.configuration];
  const sameBindings = !next.joypad?.bindings?.length || isDeepStrictEqual(next.joypad, former.joypad);
  const sameLeanSection = isDeepStrictEqual(next.lean, former.lean);
  const noNewLeanKey = leanKeys(after).every((key, index) => key === leanKeys(before)[index]);
  return sameBindings && sameLeanSection && noNewLeanKey;
}

/** A restricted action that the change would bring in, move, or join with other keys. */
export function gainedAction(before: Controls, after: Controls): ActionUse | undefined {
  return restrictedIn(after.configuration).find((use) => {
    // One side is held at a time, but steering is held together with either.
    const side = sideOf(use);
    const sidesHeldWithIt = side ? [side] : SIDES;
    const staysPut = sidesHeldWithIt.every((each) => pedalsAlike(before, after, each));
    return !staysPut || !steeringAddsNothing(before, after);
  });
}

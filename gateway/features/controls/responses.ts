import { isDeepStrictEqual } from 'node:util';
import type { Handlers } from '../../controller/dispatcher.js';
import type { LiveSettings } from '../../controller/settings.js';
import type { ResponseBody } from '../../protocol/commands/responses.js';
import {
  actionList,
  byTrigger,
  SIDES,
  type CadenceResponse,
  type Configuration,
  type Side,
} from '../../protocol/configuration.js';
import { HoloseatError } from '../../protocol/errors.js';
import { invalidField } from '../../protocol/validate.js';

const SPRINT_TRIGGER_RPM = 90;

/** A direction's lowest response, or with `sprint`, its highest when it has more than one. */
export interface Slot {
  side: Side;
  sprint: boolean;
}

export function responseAt(configuration: Configuration, { side, sprint }: Slot): CadenceResponse | undefined {
  const sorted = byTrigger(configuration[side].responses);
  return sprint ? sorted.slice(1).at(-1) : sorted[0];
}

function existing(configuration: Configuration, slot: Slot): CadenceResponse {
  const response = responseAt(configuration, slot);
  if (response) return response;
  throw new HoloseatError('not_found', `${slot.side} has no ${slot.sprint ? 'sprint ' : ''}response`);
}

/** `command` and `end` say what is done with `input`. What they cannot say keeps its own field. */
export function describeResponse(configuration: Configuration, slot: Slot): ResponseBody {
  const { actions, triggerCadence, onEnter, onLeave, tapsPerTurn } = existing(configuration, slot);
  const startsWithPress = onEnter !== undefined && actions.length === 0 && !tapsPerTurn;
  const chord = startsWithPress ? onEnter : actions;
  const endsWithPress = isDeepStrictEqual(onLeave, chord);
  const [first, ...others] = chord;
  return {
    device: configuration[slot.side].hid,
    input: first !== undefined && others.length === 0 ? first : chord,
    command: startsWithPress ? 'press' : 'hold',
    end: endsWithPress ? 'press' : 'release',
    ...(triggerCadence > 0 && { triggerCadence }),
    ...(onEnter && !startsWithPress && { onEnter }),
    ...(onLeave && !endsWithPress && { onLeave }),
    ...(tapsPerTurn && { tapsPerTurn }),
  };
}

export function withoutResponse(configuration: Configuration, slot: Slot): Configuration {
  const unwanted = existing(configuration, slot);
  const direction = configuration[slot.side];
  return {
    ...configuration,
    [slot.side]: { ...direction, responses: direction.responses.filter((r) => r !== unwanted) },
  };
}

function responseIn(body: ResponseBody, triggerCadence: number): CadenceResponse {
  const { command, end, tapsPerTurn } = body;
  const chord = actionList(body.input);
  const onEnter = command === 'press' ? chord : body.onEnter;
  const onLeave = end === 'press' ? chord : body.onLeave;
  return {
    triggerCadence,
    actions: command === 'press' ? [] : chord,
    ...(onEnter && { onEnter }),
    ...(onLeave && { onLeave }),
    ...(tapsPerTurn && { tapsPerTurn }),
  };
}

export function withResponse(configuration: Configuration, slot: Slot, body: ResponseBody): Configuration {
  const { side, sprint } = slot;
  const direction = configuration[side];
  const former = responseAt(configuration, slot);
  const others = direction.responses.filter((response) => response !== former).map((other) => other.triggerCadence);
  const triggerCadence = body.triggerCadence ?? former?.triggerCadence ?? (sprint ? SPRINT_TRIGGER_RPM : 0);

  if (sprint && others.length === 0) {
    throw new HoloseatError('conflict', `${side} has no response for a sprint to follow; set /api/${side} first`);
  }
  if (others.length > 0 && body.device !== direction.hid) {
    throw invalidField('device', `must be "${direction.hid}" like the other ${side} responses; delete those first`);
  }
  if (sprint && triggerCadence <= Math.max(...others)) {
    throw invalidField('triggerCadence', `must be above ${Math.max(...others)}, the ${side} trigger below it`);
  }
  if (!sprint && triggerCadence >= Math.min(...others)) {
    throw invalidField('triggerCadence', `must be below ${Math.min(...others)}, the ${side} trigger above it`);
  }

  const response = responseIn(body, triggerCadence);
  const responses = former
    ? direction.responses.map((r) => (r === former ? response : r))
    : [...direction.responses, response];
  return { ...configuration, [side]: { ...direction, hid: body.device, responses } };
}

export type ResponseCommand = `${'get' | 'set' | 'delete'}_${Side}${'' | '_sprint'}`;

export function responseHandlers(settings: LiveSettings): Handlers<ResponseCommand> {
  const handlers = {} as Handlers<ResponseCommand>;
  for (const side of SIDES) {
    for (const suffix of ['', '_sprint'] as const) {
      const slot = { side, sprint: suffix === '_sprint' };
      handlers[`get_${side}${suffix}`] = () => describeResponse(settings.current.configuration, slot);
      handlers[`set_${side}${suffix}`] = (body, { role }) => {
        settings.edit(withResponse(settings.current.configuration, slot, body), role);
        return describeResponse(settings.current.configuration, slot);
      };
      handlers[`delete_${side}${suffix}`] = (_, { role }) => {
        settings.edit(withoutResponse(settings.current.configuration, slot), role);
        return {};
      };
    }
  }
  return handlers;
}

import { SIDES } from '../../protocol/configuration.js';
import type { Handlers } from '../dispatcher.js';
import { describeResponse, withoutResponse, withResponse } from '../responses.js';
import type { LiveSettings } from '../settings.js';

export function responseHandlers(settings: LiveSettings): Handlers {
  const handlers: Handlers = {};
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

import type { Handlers } from '../../controller/dispatcher.js';
import { HoloseatError } from '../../protocol/errors.js';

/** The client is loaded on first use, because most rides never need it. */
export const updateHandlers: Handlers = {
  get_update: async () => (await import('./local.js')).localUpdater.status(),
  roll_back_update: async (flags) => (await import('./local.js')).rollBackHere(flags),
  cancel_update: async () => (await import('./local.js')).localUpdater.cancel(),
  install_update() {
    throw new HoloseatError('invalid', 'a bundle does not fit in a message; POST it to /api/update');
  },
};

import type { Feature } from '../../controller/feature.js';
import type { updateCommands } from '../../protocol/commands/update.js';
import { HoloseatError } from '../../protocol/errors.js';

/** The client is loaded on first use, because most rides never need it. */
export const update: Feature<keyof typeof updateCommands> = {
  start: () => ({
    handlers: {
      get_update: async () => (await import('../../appliance/updater/local.js')).localUpdater.status(),
      roll_back_update: async (flags) => (await import('../../appliance/updater/local.js')).rollBackHere(flags),
      cancel_update: async () => (await import('../../appliance/updater/local.js')).localUpdater.cancel(),
      install_update() {
        throw new HoloseatError('invalid', 'a bundle does not fit in a message; POST it to /api/update');
      },
    },
  }),
};

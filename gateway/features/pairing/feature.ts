import type { AccessSettings, Pairing } from '../../api/access/settings.js';
import type { Caller, Handlers } from '../../controller/dispatcher.js';
import type { Feature } from '../../controller/feature.js';
import type { Output } from '../../protocol/commands/index.js';
import type { pairingCommands } from '../../protocol/commands/pairing.js';
import { HoloseatError } from '../../protocol/errors.js';
import { PairingMode } from './pairing-mode.js';

type Names = keyof typeof pairingCommands;

function pairingHandlers(pairingMode: PairingMode, access: AccessSettings): Handlers<Names> {
  const { trusted, guests } = access;
  const accessOf = ({ role }: Caller): Output<'get_access'> => ({
    role,
    mode: access.mode,
    modeFixed: access.modeFixed,
  });
  const list = (): Output<'get_pairings'> => ({
    pairings: [
      ...trusted.value.map(({ id, name }) => ({ id, name })),
      ...guests.value.map(({ id, name }) => ({ id, name, role: 'guest' as const })),
    ],
  });
  return {
    get_access: (_, caller) => accessOf(caller),
    async save_access({ mode }, caller) {
      await access.saveMode(mode);
      return accessOf(caller);
    },
    async pair({ name, role }, { request }) {
      if (role !== 'guest') return pairingMode.request(name, request?.signal);
      return { ...(await pairingMode.request(name, request?.signal, guests)), role };
    },
    get_pairings: list,
    async delete_pairings({ id, name }) {
      const isMeant = (pairing: Pairing): boolean =>
        (id ?? pairing.id) === pairing.id && (name ?? pairing.name) === pairing.name;
      const meansAll = (id ?? name) === undefined;
      // For all, even a file that shows none is written: one that cannot be read may hold some, and must say so.
      const stores = [trusted, guests].filter(({ value }) => meansAll || value.some(isMeant));
      if (stores.length === 0) {
        throw new HoloseatError('not_found', `no pairing has that ${id === undefined ? 'name' : 'id'}`);
      }
      await Promise.all(stores.map((store) => store.update((all) => all.filter((pairing) => !isMeant(pairing)))));
      return list();
    },
  };
}

/** Tokens, and the rider's choice of what the unpaired may do. The network asks the same `access` who is calling. */
export const pairing: Feature<Names, { access: AccessSettings }> = {
  start({ access, controller, bus }) {
    const pairingMode = new PairingMode(access.trusted, (waiting) => controller.setBlinking(waiting));
    controller.holdListeners.add(() => pairingMode.hold());
    for (const store of [access.trusted, access.guests])
      store.listeners.add(() => bus.emit('changed', { what: 'pairings' }));
    access.storedMode.listeners.add(() => bus.emit('changed', { what: 'access' }));
    return { handlers: pairingHandlers(pairingMode, access) };
  },
};

import type { AccessSettings } from '../../api/access/settings.js';
import type { Caller, Handlers } from '../../controller/dispatcher.js';
import type { Output } from '../../protocol/commands/index.js';
import { HoloseatError } from '../../protocol/errors.js';
import type { Pairing, PairingMode } from './pairing-mode.js';

export function pairingHandlers(pairingMode: PairingMode, access: AccessSettings): Handlers {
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

import type { Output } from '../../protocol/commands/index.js';
import { HoloseatError } from '../../protocol/errors.js';
import type { Store } from '../../storage/store.js';
import type { Handlers } from '../dispatcher.js';
import type { Pairing, PairingDesk } from '../pairing.js';

export function pairingHandlers(desk: PairingDesk, store: Store<Pairing[]>): Handlers {
  const list = (): Output<'get_pairings'> => ({ pairings: store.value.map(({ id, name }) => ({ id, name })) });
  return {
    get_access: (_, { role }) => ({ role }),
    pair: ({ name }, { request }) => desk.request(name, request?.signal),
    get_pairings: list,
    async delete_pairings({ id, name }) {
      await store.update((all) => {
        const kept = all.filter(
          (pairing) => (id ?? pairing.id) !== pairing.id || (name ?? pairing.name) !== pairing.name,
        );
        if (kept.length < all.length || (id ?? name) === undefined) return kept;
        throw new HoloseatError('not_found', `no pairing has that ${id === undefined ? 'name' : 'id'}`);
      });
      return list();
    },
  };
}

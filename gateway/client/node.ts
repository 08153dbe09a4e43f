// `holoseat/client` in Node.
import WebSocket from 'ws';
import { HoloseatError } from '../protocol/errors.js';
import { discover } from './discover.js';
import { Holoseat as PortableHoloseat, type ClientOptions } from './holoseat.js';
import type { Search } from './locator.js';
import type { Socket } from './stream.js';

export * from './exports.js';
export { discover, type DiscoverOptions } from './discover.js';
export type { Unit } from '../protocol/discovery.js';

const SIMULATOR = '127.0.0.1:8080';

export class Holoseat extends PortableHoloseat {
  /** Node 20 has no WebSocket of its own. */
  protected override openSocket(url: string): Socket {
    return new WebSocket(url);
  }

  protected override searcher(): Search {
    return async (id, signal) => (await discover({ id, signal }))[0]?.url;
  }
}

/**
 * Connects to `address`. Without one: to the unit with `options.id`, or else to the simulator on this machine, or else
 * to the first unit found on the LAN.
 */
export async function connect(address?: string, options?: ClientOptions): Promise<Holoseat> {
  if (address !== undefined) return new Holoseat(address, options).connect();
  const id = options?.id;
  const simulator = id ? undefined : await connect(SIMULATOR, options).catch(() => undefined);
  if (simulator) return simulator;
  const [unit] = await discover({ first: true, id, timeoutMs: 5000 });
  if (unit) return connect(unit.url, { ...options, id: unit.id || undefined });
  if (id) throw new HoloseatError('not_found', `unit ${id} was not found on the LAN; check that it is switched on`);
  throw new HoloseatError('not_found', 'no Holoseat was found; give its address, or run the simulator with npm start');
}

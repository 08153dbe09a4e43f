// `holoseat/client` in Node.
import WebSocket from 'ws';
import { HoloseatError } from '../protocol/errors.js';
import { discover } from './discover.js';
import { Holoseat as PortableHoloseat, type ClientOptions } from './holoseat.js';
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
}

/** Connects to `address`; without one, to the simulator on this machine, or else the first unit found on the LAN. */
export async function connect(address?: string, options?: ClientOptions): Promise<Holoseat> {
  try {
    return await new Holoseat(address ?? SIMULATOR, options).connect();
  } catch (error) {
    if (address !== undefined) throw error;
  }
  const [unit] = await discover({ first: true, timeoutMs: 5000 });
  if (unit) return connect(unit.url, options);
  throw new HoloseatError('not_found', 'no Holoseat was found; give its address, or run the simulator with npm start');
}

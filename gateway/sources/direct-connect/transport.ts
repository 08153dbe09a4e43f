import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import {
  TransportError,
  type Connection,
  type ConnectionListener,
  type NearbyDevice,
  type Transport,
} from '../../core/cycling/transport.js';
import { errnoOf } from '../../protocol/errors.js';
import { advertisedName, isAdvertised, typedEndpoint, type Endpoint } from './address.js';
import { DirectConnection } from './connection.js';
import { isOwnTrainer, type OwnTrainer } from './own-trainer.js';
import { lanAddresses, search, type Advertisement } from './search.js';

const SEARCH_MS = 10_000;
const CONNECT_LIMIT_MS = 4000;

const absent = (cause: string): TransportError => new TransportError('absent', cause);

/** Trainers on the LAN. */
export class DirectConnectTransport implements Transport {
  constructor(private readonly own: OwnTrainer) {}

  async nearby(forMs: number): Promise<NearbyDevice[]> {
    if (lanAddresses().length === 0) {
      throw new TransportError('unavailable', 'there is no LAN address; connect Wi-Fi or a cable');
    }
    return (await search(forMs)).filter((found) => !isOwnTrainer(found, this.own));
  }

  async connect(device: string, listener: ConnectionListener, signal: AbortSignal): Promise<Connection> {
    const endpoints = isAdvertised(device) ? await this.advertised(device, signal) : await this.typed(device, signal);
    const objections = endpoints.map((endpoint) => this.objectionTo(endpoint));
    let failure = objections.find(Boolean);
    for (const endpoint of failure ? [] : endpoints) {
      const socket = await this.open(endpoint, signal);
      if (socket instanceof TransportError) {
        failure = socket;
        continue;
      }
      const name = isAdvertised(device) ? advertisedName(device) : '';
      const connection = new DirectConnection(name, socket, () => this.objectionTo(endpoint));
      const close = (): void => connection.close();
      signal.addEventListener('abort', close);
      try {
        await connection.discover(listener);
        return connection;
      } catch (error) {
        close();
        throw error;
      } finally {
        signal.removeEventListener('abort', close);
      }
    }
    throw failure ?? absent('it was not heard');
  }

  private objectionTo(endpoint: Endpoint): TransportError | undefined {
    if (!isOwnTrainer(endpoint, this.own)) return undefined;
    return new TransportError('unsuitable', "that is this unit's own trainer; choose another");
  }

  /** Its last address is never tried, since another trainer may have been given that. */
  private async advertised(device: string, signal: AbortSignal): Promise<Endpoint[]> {
    const isWanted = (found: Advertisement): boolean => found.device === device;
    return (await search(SEARCH_MS, isWanted, signal)).filter(isWanted).slice(0, 1);
  }

  private async typed(device: string, signal: AbortSignal): Promise<Endpoint[]> {
    const endpoint = typedEndpoint(device);
    if (!endpoint) throw new TransportError('unsuitable', 'that is not a host with an optional port');
    const { host, port } = endpoint;
    const resolved = await lookup(host, { all: true }).catch(() => []);
    if (resolved.length > 0) return resolved.map(({ address }) => ({ host: address, port }));
    // Many systems resolve no .local names, but a trainer's advertisement gives its own.
    const isWanted = ({ target }: Advertisement): boolean => target === host.toLowerCase().replace(/\.$/, '');
    const found = /\.local\.?$/i.test(host) ? (await search(SEARCH_MS, isWanted, signal)).find(isWanted) : undefined;
    if (!found) throw absent('its name is not known on this network');
    return [{ host: found.host, port }];
  }

  private async open({ host, port }: Endpoint, signal: AbortSignal): Promise<Socket | TransportError> {
    if (signal.aborted) return absent('it is no longer wanted');
    const socket = connect({ host, port, noDelay: true });
    const giveUp = (): void => void socket.destroy(new Error('no answer'));
    const timer = setTimeout(giveUp, CONNECT_LIMIT_MS);
    signal.addEventListener('abort', giveUp);
    try {
      await once(socket, 'connect');
      return socket;
    } catch (error) {
      socket.destroy();
      return absent(errnoOf(error) === 'ECONNREFUSED' ? `nothing listens on its port ${port}` : 'it does not answer');
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', giveUp);
    }
  }
}

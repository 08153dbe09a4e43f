import { createSocket, type Socket } from 'node:dgram';
import { networkInterfaces } from 'node:os';
import { decode, encode, type Answer } from 'dns-packet';
import { httpUrl, SERVICE_TYPE, type Unit } from '../protocol/discovery.js';

export const SERVICE_NAME = `_${SERVICE_TYPE}._tcp.local`;

function txtOf(records: readonly Answer[]): Map<string, string> {
  const entries = records.flatMap((record) => (record.type === 'TXT' ? [record.data].flat() : [])).map(String);
  return new Map(entries.map((entry) => [entry.replace(/=.*/s, ''), entry.replace(/^[^=]*=?/, '')]));
}

/** The units that one mDNS answer describes. `sender` stands in for a missing address record. */
export function unitsIn(records: readonly Answer[], sender: string): Unit[] {
  const named = (name: string): Answer[] =>
    records.filter((record) => record.name.toLowerCase() === name.toLowerCase());
  return records.flatMap((service) => {
    if (service.type !== 'SRV' || !service.name.toLowerCase().endsWith(`.${SERVICE_NAME}`)) return [];
    const { target: host, port } = service.data;
    const txt = txtOf(named(service.name));
    const addresses = named(host).flatMap((record) => (record.type === 'A' ? record.data : []));
    const address = addresses.includes(sender) ? sender : (addresses[0] ?? sender);
    const field = (key: string): string => txt.get(key) ?? '';
    const name = field('name') || service.name.slice(0, -SERVICE_NAME.length - 1);
    return {
      id: field('id'),
      name,
      version: field('version'),
      access: field('access'),
      host,
      address,
      port,
      url: httpUrl(address, port),
    };
  });
}

const MDNS = { address: '224.0.0.251', port: 5353 };
const ASK_EVERY_MS = 500;

export interface DiscoverOptions {
  /** How long to listen; 2000 by default. */
  timeoutMs?: number;
  /** Stop at the first unit. */
  first?: boolean;
  /** Look for this unit alone, and stop at it. */
  id?: string;
  /** Ends the search early, with what was found. */
  signal?: AbortSignal;
}

/** This machine's IPv4 addresses, loopback aside. */
export const lanAddresses = (): string[] =>
  Object.values(networkInterfaces()).flatMap((infos = []) =>
    infos.filter((info) => info.family === 'IPv4' && !info.internal).map((info) => info.address),
  );

/** Asks from an ordinary port, so the answers come by unicast (RFC 6762, 6.7) and the system's responder keeps 5353. */
function askOn(address: string, onUnit: (unit: Unit) => void): Socket {
  const socket = createSocket('udp4');
  const ask = (): void => {
    const id = Math.floor(Math.random() * 0x10000);
    socket.send(
      encode({ type: 'query', id, questions: [{ type: 'PTR', name: SERVICE_NAME }] }),
      MDNS.port,
      MDNS.address,
    );
  };
  // One interface that cannot multicast must not end the search.
  socket.on('error', () => {});
  socket.on('message', (bytes, sender) => {
    try {
      const { answers = [], additionals = [] } = decode(bytes);
      unitsIn([...answers, ...additionals], sender.address).forEach(onUnit);
    } catch {
      // Not DNS: a stray packet.
    }
  });
  socket.bind(0, address, () => {
    try {
      socket.setMulticastInterface(address);
    } catch {
      // This machine lost the address meanwhile.
      return;
    }
    const timer = setInterval(ask, ASK_EVERY_MS);
    socket.on('close', () => clearInterval(timer));
    ask();
  });
  return socket;
}

/** The Holoseats that answer on the LAN, by name. */
export async function discover({ timeoutMs = 2000, first = false, id, signal }: DiscoverOptions = {}): Promise<Unit[]> {
  if (signal?.aborted) return [];
  const units = new Map<string, Unit>();
  let sockets: Socket[] = [];
  let timer: NodeJS.Timeout | undefined;
  await new Promise<void>((done) => {
    timer = setTimeout(done, timeoutMs);
    signal?.addEventListener('abort', () => done());
    sockets = lanAddresses().map((address) =>
      askOn(address, (unit) => {
        if (id && unit.id !== id) return;
        units.set(unit.id || unit.url, unit);
        if (first || id) done();
      }),
    );
  });
  clearTimeout(timer);
  for (const socket of sockets) socket.close();
  return [...units.values()].sort((a, b) => a.name.localeCompare(b.name));
}

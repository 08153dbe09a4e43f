// Finds trainers over mDNS. Libraries refuse their service type, which is over DNS-SD's 15 characters.
import { createSocket, type RemoteInfo, type Socket } from 'node:dgram';
import { networkInterfaces } from 'node:os';
import { decode, encode, type Answer, type Question } from 'dns-packet';
import { DIRECT_CONNECT_TYPE } from '../../core/cycling/direct-connect.js';
import { Backoff } from '../../platform/backoff.js';
import { advertisedDevice, type Endpoint } from './address.js';

const MDNS = { address: '224.0.0.251', port: 5353 };
const SERVICE_NAME = `_${DIRECT_CONNECT_TYPE}._tcp.local`;
const ASKING = { firstMs: 500, longestMs: 4000 };
/** A socket that hears more in one search is closed, since this is the pedals' thread. */
const MAX_PACKETS = 300;
const MAX_PACKET_BYTES = 9000;
const MAX_INSTANCES = 64;

export interface Advertisement extends Endpoint {
  device: string;
  name: string;
  /** The name of its host, in lower case. */
  target: string;
}

interface Instance {
  service?: Endpoint & { target: string };
  serial?: string;
}

export const lanAddresses = (): string[] =>
  Object.values(networkInterfaces()).flatMap((infos = []) =>
    infos.filter(({ family, internal }) => family === 'IPv4' && !internal).map(({ address }) => address),
  );

/** A stranger's record must not send the unit to its own loopback. `sender` stands in for a missing one. */
function addressOf(target: string, records: readonly Answer[], sender: string): string {
  const addresses = records
    .flatMap((record) => (record.type === 'A' && record.name.toLowerCase() === target ? record.data : []))
    .filter((address) => !/^(0|127)\./.test(address));
  return addresses.includes(sender) ? sender : (addresses[0] ?? sender);
}

function serialIn(entries: readonly (string | Buffer)[]): string {
  const entry = entries.map(String).find((each) => /^serial-number=/i.test(each));
  return entry?.slice(entry.indexOf('=') + 1) ?? '';
}

/** Pieces advertisements together, since a small responder may send each record in a packet of its own. */
export class Advertisements {
  private readonly instances = new Map<string, Instance>();

  get complete(): Advertisement[] {
    return [...this.instances].flatMap(([fullName, { service, serial }]) => {
      if (!service || serial === undefined) return [];
      const name = fullName.slice(0, -SERVICE_NAME.length - 1);
      return { ...service, name, device: advertisedDevice(name, serial) };
    });
  }

  /** What is still to be asked. */
  get questions(): Question[] {
    return [...this.instances].flatMap(([name, { service, serial }]): Question[] => [
      ...(service ? [] : [{ type: 'SRV', name } as const]),
      ...(serial === undefined ? [{ type: 'TXT', name } as const] : []),
    ]);
  }

  take(records: readonly Answer[], sender: string): void {
    for (const record of records) {
      const name = record.type === 'PTR' ? record.data : record.name;
      if (!name.toLowerCase().endsWith(`.${SERVICE_NAME}`)) continue;
      const isGoodbye = 'ttl' in record && record.ttl === 0;
      if (isGoodbye) this.instances.delete(name);
      if (isGoodbye || (!this.instances.has(name) && this.instances.size >= MAX_INSTANCES)) continue;
      const instance = this.instances.get(name) ?? {};
      this.instances.set(name, instance);
      if (record.type === 'TXT') instance.serial = serialIn([record.data].flat());
      if (record.type !== 'SRV' || record.data.port === 0) continue;
      const target = record.data.target.toLowerCase();
      instance.service = { target, host: addressOf(target, records, sender), port: record.data.port };
    }
  }
}

function openSocket(address: string, port: number, prepare: (socket: Socket) => void): Socket {
  const socket = createSocket({ type: 'udp4', reuseAddr: true });
  // One interface that cannot multicast must not end the search.
  socket.on('error', () => {});
  return socket.bind(port, address, () => quietly(() => prepare(socket)));
}

/** For a socket that is closed or has lost its address, and for a packet that is not DNS. */
function quietly(act: () => void): void {
  try {
    act();
  } catch {
    // The search goes on without it.
  }
}

/** The first that `isWanted` takes ends the search. It gives all that were heard until then. */
export async function search(
  forMs: number,
  isWanted: (advertisement: Advertisement) => boolean = () => false,
  signal?: AbortSignal,
): Promise<Advertisement[]> {
  if (signal?.aborted) return [];
  const heard = new Advertisements();
  const backoff = new Backoff(ASKING);
  const addresses = lanAddresses();
  let timer: NodeJS.Timeout | undefined;
  let end = (): void => {};
  const ended = new Promise<void>((resolve) => (end = resolve));

  function ask(socket: Socket): void {
    const questions: Question[] = [{ type: 'PTR', name: SERVICE_NAME }, ...heard.questions.slice(0, 4)];
    // Small responders read only the first question of a packet.
    for (const question of questions) {
      const id = Math.floor(Math.random() * 0x10000);
      quietly(() => socket.send(encode({ type: 'query', id, questions: [question] }), MDNS.port, MDNS.address));
    }
  }
  function askLater(): void {
    timer = setTimeout(() => (askers.forEach(ask), askLater()), backoff.nextMs());
  }
  function hear(bytes: Buffer, sender: RemoteInfo): void {
    if (bytes.length > MAX_PACKET_BYTES || !bytes.toString('latin1').toLowerCase().includes(DIRECT_CONNECT_TYPE))
      return;
    const { type, answers = [], additionals = [] } = decode(bytes);
    if (type === 'response') heard.take([...answers, ...additionals], sender.address);
    if (heard.complete.some(isWanted)) end();
  }

  // A question from an ordinary port is answered by unicast (RFC 6762, 6.7).
  const askers = addresses.map((address) =>
    openSocket(address, 0, (socket) => (socket.setMulticastInterface(address), ask(socket))),
  );
  // Some answer by multicast all the same. Bound to the group, this takes no unicast from the machine's responders.
  const join = (socket: Socket): void =>
    addresses.forEach((address) => quietly(() => socket.addMembership(MDNS.address, address)));
  const sockets = addresses.length > 0 ? [...askers, openSocket(MDNS.address, MDNS.port, join)] : [];
  for (const socket of sockets) {
    let packets = 0;
    socket.on('message', (bytes, sender) =>
      quietly(() => (++packets > MAX_PACKETS ? socket.close() : hear(bytes, sender))),
    );
  }

  askLater();
  const limit = setTimeout(end, forMs);
  signal?.addEventListener('abort', end);
  await ended;
  signal?.removeEventListener('abort', end);
  clearTimeout(limit);
  clearTimeout(timer);
  for (const socket of sockets) quietly(() => socket.close());
  return heard.complete;
}

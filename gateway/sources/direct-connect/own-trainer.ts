// A unit that listened to its own trainer would hear its own cadence, and hold the key for ever.
import { BlockList, isIP, isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { isWildcard } from '../../protocol/discovery.js';
import type { Endpoint } from './address.js';

export interface OwnTrainer {
  /** Where the gateway listens. */
  host: string;
  /** While the trainer listens, or is about to. */
  port(): number | undefined;
}

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIPv6(address) ? 'ipv6' : 'ipv4');

/** `host` is an IP address, in any of its spellings. */
export function isOwnTrainer({ host, port }: Endpoint, own: OwnTrainer): boolean {
  if (port !== own.port()) return false;
  // A connection to the unspecified address arrives at loopback.
  const addresses = ['0.0.0.0', '::'];
  const list = new BlockList();
  if (isIP(own.host) && !isWildcard(own.host)) addresses.push(own.host);
  else {
    list.addSubnet('127.0.0.0', 8);
    addresses.push(...Object.values(networkInterfaces()).flatMap((infos = []) => infos.map(({ address }) => address)));
  }
  const unscoped = (address: string): string => address.replace(/%.*/, '');
  for (const address of addresses) list.addAddress(unscoped(address), familyOf(address));
  return list.check(unscoped(host), familyOf(host));
}

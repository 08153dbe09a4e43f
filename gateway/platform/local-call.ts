import { lookup } from 'node:dns/promises';
import { isWildcard } from '../protocol/discovery.js';

/**
 * The socket options with which a program on the gateway's machine is trusted by a gateway that listens on `host`.
 * Left to itself, a call to the machine's LAN address comes from that address, and counts as an unpaired caller's.
 * One from loopback cannot leave the machine, so it fails if `host` is another's.
 */
export async function localCallTo(host: string): Promise<{ host: string; localAddress: string }> {
  const { address, family } = await lookup(isWildcard(host) ? '127.0.0.1' : host);
  return { host: address, localAddress: family === 6 ? '::1' : '127.0.0.1' };
}

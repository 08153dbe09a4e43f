import type { AddressInfo } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { hostNameFor } from '../../protocol/discovery.js';
import { isLoopback } from '../access/visitor.js';
import type { Identity } from '../thread/contract.js';

/**
 * Says on every answer, refusals included, what mDNS says to the whole LAN, so that a client can tell its unit from
 * another before it sends a token. A gateway on loopback is never advertised, and so has no lasting identity.
 */
export function addIdentityHeaders(app: FastifyInstance, identity: () => Identity): void {
  let advertised = false;
  app.server.once('listening', () => (advertised = !isLoopback((app.server.address() as AddressInfo).address)));
  app.addHook('onSend', (_, reply, payload, done) => {
    const { id, number } = identity();
    if (advertised) reply.headers({ 'Holoseat-Id': id, 'Holoseat-Host': hostNameFor(number) });
    done(null, payload);
  });
}

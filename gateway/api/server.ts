import type { AddressInfo } from 'node:net';
import { hostname } from 'node:os';
import type { FastifyInstance } from 'fastify';
import { hostNameFor } from '../protocol/discovery.js';
import { errnoOf, messageOf } from '../protocol/errors.js';
import { Gate } from './access/gate.js';
import { isLoopback } from './access/visitor.js';
import { Connections } from './http/connections.js';
import { addIdentityHeaders, createHttp } from './http/http.js';
import { addPage } from './http/page.js';
import { addRest } from './http/rest.js';
import { addUpdateUpload } from './http/update.js';
import type { Advertiser } from './mdns/advertiser.js';
import type { Offer } from './mdns/offers.js';
import { Clients } from './sockets/clients.js';
import { attachSocketIo } from './sockets/socket-io.js';
import { addWebSocket } from './sockets/websocket.js';
import type { NetworkSetup } from './thread/contract.js';
import type { RemoteController } from './thread/remote.js';
import { ServiceHost, type ServiceTable } from './thread/services.js';

const LISTEN_CAUSES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use; stop the other program or choose another --port',
  EACCES: 'permission is denied; choose a --port above 1023',
  EADDRNOTAVAIL: 'this machine has no such address; check --host',
  ENOTFOUND: 'no such host; check --host',
};

async function listen(app: FastifyInstance, { host, port }: NetworkSetup): Promise<AddressInfo> {
  try {
    await app.listen({ host, port });
    return app.server.address() as AddressInfo;
  } catch (error) {
    const cause = LISTEN_CAUSES[errnoOf(error) ?? ''] ?? messageOf(error);
    throw new Error(`cannot listen on ${host} port ${port}: ${cause}`, { cause: error });
  }
}

/** Runs every network transport, and the services that features ask for, until the controller says stop. */
export async function runNetwork(
  setup: NetworkSetup,
  controller: RemoteController,
  table: ServiceTable,
): Promise<void> {
  const machine = hostname();
  const fixedNames = [machine, `${machine}.local`, setup.host, ...setup.hostNames].map((name) => name.toLowerCase());
  let { identity } = setup;
  const gate = new Gate(setup.policy, () => [hostNameFor(identity.number), ...fixedNames]);
  const clients = new Clients(gate, controller);
  let advertiser: Advertiser | undefined;
  let services: ServiceHost | undefined = undefined;
  const stopped = new Promise<void>((resolve) => {
    controller.listen((notice) => {
      if (notice.kind === 'event') {
        services?.hear(notice.event);
        return clients.broadcast(notice.event);
      }
      if (notice.kind === 'service') return void services?.take(notice);
      if (notice.kind === 'stop') return resolve();
      if (notice.kind === 'watch') return clients.watch(notice.connectionId);
      gate.policy = notice.policy;
      advertiser?.setAccess(gate.policy.mode);
      clients.review();
    });
  });

  const app = await createHttp(gate);
  addIdentityHeaders(app, () => identity);
  await addWebSocket(app, clients);
  addRest(app, controller);
  const connections = new Connections();
  await app.register(async (uploads) => {
    // After the gate's hook, so a caller that it refuses gets no more time than on any other route.
    uploads.addHook('onRequest', ({ raw }, _, done) => {
      connections.allowStream(raw);
      done();
    });
    await addUpdateUpload(uploads);
  });
  addPage(app);
  const closeSocketIo = attachSocketIo(app.server, gate, clients);
  connections.watch(app.server);
  const bound = await listen(app, setup);
  const offers = new Map<string, Offer>();
  services = new ServiceHost({
    table,
    address: bound.address,
    unitId: identity.id,
    offer(name, offer) {
      if (offer) offers.set(name, offer);
      else offers.delete(name);
      advertiser?.review();
    },
    tell: (report) => controller.tell(report),
  });
  controller.tell({ kind: 'listening', port: bound.port });

  if (!isLoopback(bound.address)) {
    // Every answer carries the id, also where mDNS never gets to name the unit.
    controller.tell({ kind: 'identity', identity });
    const { Advertiser } = await import('./mdns/advertiser.js');
    advertiser = new Advertiser({
      bound,
      access: gate.policy.mode,
      identity,
      offers,
      onNamed: (named) => controller.tell({ kind: 'identity', identity: (identity = named) }),
    });
    advertiser.start();
  }

  await stopped;
  closeSocketIo();
  await advertiser?.stop();
}

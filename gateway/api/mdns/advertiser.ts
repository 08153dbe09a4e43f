import type { AddressInfo } from 'node:net';
import { networkInterfaces } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import ciao, { type CiaoService, type Responder } from '@homebridge/ciao';
import type { AccessMode } from '../../core/access/rules.js';
import { Queue } from '../../platform/queue.js';
import { hostNameFor, isWildcard, SERVICE_TYPE } from '../../protocol/discovery.js';
import { messageOf } from '../../protocol/errors.js';
import { DEVICE_NAME, SOFTWARE_VERSION } from '../../protocol/version.js';
import { SOCKET_IO_PATH } from '../sockets/socket-io.js';
import type { Identity } from '../thread/contract.js';
import { PublishedOffer, type NamedUnit, type Offer } from './offers.js';
import { ipv6ToPublish, shareHostName } from './shared-host-name.js';

const LOOK_EVERY_MS = 3000;
const GOODBYE_LIMIT_MS = 1500;

type Interface = [name: string, addresses: string[]];

/** The interfaces that the server listens on and that can carry IPv4 multicast, with the addresses to publish. */
function interfacesFor(bound: string): Interface[] {
  return Object.entries(networkInterfaces()).flatMap(([name, infos = []]): Interface[] => {
    const ipv4 = infos.filter((info) => info.family === 'IPv4' && !info.internal);
    const addresses = [
      ...(isWildcard(bound) ? ipv4 : infos.filter((info) => info.address === bound)),
      ...(bound === '::' ? ipv6ToPublish(infos) : []),
    ].map((info) => info.address);
    return ipv4.length > 0 && addresses.length > 0 ? [[name, addresses]] : [];
  });
}

interface Parts {
  bound: AddressInfo;
  access: AccessMode;
  identity: Identity;
  /** By the name of their feature. After a change, call `review`. */
  offers: ReadonlyMap<string, Offer>;
  /** The name has been probed for and is now the unit's. */
  onNamed: (identity: Identity) => void;
}

/** Advertises the unit and its offers over mDNS, and starts afresh whenever its addresses or its access mode change. */
export class Advertiser {
  private identity: Identity;
  private access: AccessMode;
  private responder: Responder | undefined;
  private named: NamedUnit | undefined;
  private readonly published = new Map<string, PublishedOffer>();
  private advertised = '';
  private timer: NodeJS.Timeout | undefined;
  private readonly queue = new Queue();

  constructor(private readonly parts: Parts) {
    this.identity = parts.identity;
    this.access = parts.access;
  }

  start(): void {
    this.timer = setInterval(() => this.review(), LOOK_EVERY_MS);
    this.review();
  }

  setAccess(access: AccessMode): void {
    this.access = access;
    this.review();
  }

  /** Says goodbye. */
  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.timer = undefined;
    await this.queue.idle();
    await this.withdraw();
  }

  review(): void {
    this.queue
      .add(async () => {
        const interfaces = interfacesFor(this.parts.bound.address);
        const wanted = JSON.stringify([interfaces, this.identity, this.access]);
        // A probe that is cancelled leaves ciao's responder unable to advertise anything more.
        const cancelsProbe = this.outdatedOffers().some(([, { isProbing }]) => isProbing);
        if (wanted === this.advertised && !cancelsProbe) return this.reviewOffers();
        await this.withdraw();
        if (interfaces.length > 0 && this.timer) this.publish(interfaces);
        this.advertised = wanted;
      })
      .catch((error: unknown) => console.error(`mDNS: ${messageOf(error)}`));
  }

  private outdatedOffers(): [string, PublishedOffer][] {
    return [...this.published].filter(([label, { offer }]) => offer !== this.parts.offers.get(label));
  }

  /** Offers wait for the unit's name, which is what makes theirs unique. */
  private async reviewOffers(): Promise<void> {
    for (const [label, published] of this.outdatedOffers()) {
      this.published.delete(label);
      await Promise.race([published.withdraw().catch(() => {}), sleep(GOODBYE_LIMIT_MS)]);
    }
    for (const [label, offer] of this.parts.offers) {
      if (this.named && !this.published.has(label))
        this.published.set(label, new PublishedOffer(this.named, label, offer));
    }
  }

  private async withdraw(): Promise<void> {
    const { responder } = this;
    this.responder = this.named = undefined;
    this.published.clear();
    // A goodbye cannot be sent from an address that has gone.
    await Promise.race([responder?.shutdown().catch(() => {}), sleep(GOODBYE_LIMIT_MS)]);
  }

  private publish(interfaces: Interface[]): void {
    const { bound, onNamed } = this.parts;
    const { identity, access } = this;
    const name = identity.number > 1 ? `${DEVICE_NAME} ${identity.number}` : DEVICE_NAME;
    const responder = (this.responder = ciao.getResponder({ interface: interfaces.map(([name]) => name) }));
    const hostName = hostNameFor(identity.number);
    const addresses = interfaces.flatMap(([, each]) => each);
    const service: CiaoService = responder.createService({
      name,
      hostname: hostName,
      type: SERVICE_TYPE,
      port: bound.port,
      restrictedAddresses: addresses,
      txt: {
        txtvers: 1,
        id: identity.id,
        name,
        version: SOFTWARE_VERSION,
        api: '/api',
        socketio: SOCKET_IO_PATH,
        ws: '/ws',
        access,
      },
    });
    shareHostName(responder, service, interfaces.length);
    // ciao settles a clash with "holoseat-(2)", which is no valid host name: stop it before it is announced.
    service.on('hostname-change', () => {
      service.destroy().catch(() => {});
      this.identity = { ...identity, number: identity.number + 1 };
      this.review();
    });
    void service.advertise().then(() => {
      if (this.responder !== responder || this.identity !== identity) return;
      onNamed(identity);
      this.named = { responder, name, hostName, addresses };
      this.review();
    });
  }
}

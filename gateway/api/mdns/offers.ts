import { isIPv4 } from 'node:net';
import type { CiaoService, Responder } from '@homebridge/ciao';

/** A feature's DNS-SD service, advertised beside the unit's own and under the same name. */
export interface Offer {
  type: string;
  port: number;
  txt: Record<string, string>;
}

/** The unit, once its name is its own. */
export interface NamedUnit {
  responder: Responder;
  name: string;
  hostName: string;
  addresses: string[];
}

/**
 * ciao refuses a type of over 15 characters, which is DNS-SD's limit, but Direct Connect's has 17. So the names that it
 * derives from the type are replaced; its version is pinned.
 */
function setType(service: CiaoService, type: string): void {
  const typePTR = `_${type}._tcp.local.`;
  const formatFQDN = (): string => `${(service as unknown as { name: string }).name}.${typePTR}`;
  const fqdn = formatFQDN();
  Object.assign(service, { typePTR, loweredTypePTR: typePTR, formatFQDN, fqdn, loweredFqdn: fqdn.toLowerCase() });
}

/** An offer on the network. */
export class PublishedOffer {
  isProbing = true;
  private readonly service: CiaoService;

  constructor(
    unit: NamedUnit,
    label: string,
    readonly offer: Offer,
  ) {
    this.service = unit.responder.createService({
      ...offer,
      type: 'pending',
      name: unit.name,
      // A goodbye takes back the host's addresses too, so it must not be for the unit's own host name.
      hostname: unit.hostName.replace(/\.local$/, `-${label}$&`),
      restrictedAddresses: unit.addresses,
      // Other makers' clients may take the first address, and a link-local one is of no use without its scope.
      disabledIpv6: unit.addresses.some((address) => isIPv4(address)),
    });
    setType(this.service, offer.type);
    this.service.on('name-change', (name) => console.error(`mDNS: the ${label}'s name was taken, so it is ${name}`));
    void this.service.advertise().then(() => (this.isProbing = false));
  }

  /** Says goodbye. */
  async withdraw(): Promise<void> {
    await this.service.destroy();
  }
}

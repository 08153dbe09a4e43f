// A machine named holoseat has a responder of its own, such as Avahi, that answers for holoseat.local too.
// The name is then rightly both's, and neither may take the other for a rival.
import { hostname, networkInterfaces, type NetworkInterfaceInfo } from 'node:os';
import type { CiaoService, Responder } from '@homebridge/ciao';

const isOwn = (address: string): boolean =>
  Object.values(networkInterfaces()).some((infos) => infos?.some((info) => info.address === address));

/**
 * Avahi gives up its name on hearing it with an address that it does not publish itself. It leaves out link-local
 * addresses beside routable ones, and deprecated ones. Node cannot tell the latter, so a namesake leaves IPv6 to it.
 */
export function ipv6ToPublish(infos: readonly NetworkInterfaceInfo[]): NetworkInterfaceInfo[] {
  if (/^holoseat(-\d+)?(\.|$)/i.test(hostname())) return [];
  const ipv6 = infos.filter((info) => info.family === 'IPv6');
  const routable = ipv6.filter((info) => info.scopeid === 0);
  return routable.length > 0 ? routable : ipv6;
}

/** ciao has no option for either of these, so they replace methods of its own; its version is pinned. */
export function shareHostName(responder: Responder, service: CiaoService, interfaceCount: number): void {
  // ciao takes any record of the host name for a clash, even one with its own address.
  // A second gateway on this machine still clashes, by the name of its service.
  const handleResponse = responder.handleResponse.bind(responder);
  responder.handleResponse = (packet, sender) => {
    for (const records of [packet.answers, packet.additionals]) {
      for (const [key, record] of records) {
        if (record.getLowerCasedName() === service.getLowerCasedHostname() && isOwn(sender.address))
          records.delete(key);
      }
    }
    handleResponse(packet, sender);
  };

  // A probe would carry every interface's addresses, and that of a VPN, which Avahi skips, can win the tie-break when
  // both start together. Between units the service's records break the tie.
  if (interfaceCount > 1) service.allAddressRecords = () => [];
}

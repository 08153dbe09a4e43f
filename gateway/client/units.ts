import type { Answer } from 'dns-packet';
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

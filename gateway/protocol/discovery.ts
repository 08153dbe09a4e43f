export const SERVICE_TYPE = 'holoseat';

/** The first unit on a LAN is holoseat.local, the second holoseat-2.local. */
export const hostNameFor = (unitNumber: number): string => `holoseat${unitNumber > 1 ? `-${unitNumber}` : ''}.local`;

/** Whether a server that listens on `host` listens on every address. */
export const isWildcard = (host: string): boolean => ['0.0.0.0', '::', ''].includes(host);

export const httpUrl = (address: string, port: number): string =>
  `http://${address.includes(':') ? `[${address}]` : address}:${port}`;

/** A Holoseat found on the LAN. */
export interface Unit {
  id: string;
  name: string;
  version: string;
  access: string;
  /** Such as holoseat.local. */
  host: string;
  address: string;
  port: number;
  url: string;
}

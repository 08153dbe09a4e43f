// The two forms of a trainer's `device`: `name#serial` for one that is looked up at each attempt, and `host[:port]`.
import { isIP, isIPv6 } from 'node:net';
import { DIRECT_CONNECT_PORT } from '../../core/cycling/direct-connect.js';
import { cleanName } from '../../platform/names.js';

export interface Endpoint {
  host: string;
  port: number;
}

/** Neither would do alone: bridges give many bikes one serial number, and two bikes of a model may share a name. */
export const advertisedDevice = (name: string, serial: string): string => `${cleanName(name)}#${cleanName(serial)}`;

export const isAdvertised = (device: string): boolean => device.includes('#');

export const advertisedName = (device: string): string => device.slice(0, device.lastIndexOf('#'));

/** The last label is not a number, or the resolver would take `10.1` or `0x7f000001` for an address. */
const HOST_NAME = /^([\w-]{1,63}\.)*(?!(\d+|0x[\da-f]*)\.?$)[\w-]{1,63}\.?$/i;

export function typedEndpoint(device: string): Endpoint | undefined {
  if (isIPv6(device)) return { host: device, port: DIRECT_CONNECT_PORT };
  const [, bracketed, plain, digits] = /^(?:\[(.+)\]|([^:]+))(?::(\d{1,5}))?$/.exec(device) ?? [];
  const host = bracketed ?? plain ?? '';
  const port = digits ? Number(digits) : DIRECT_CONNECT_PORT;
  const isHost = isIP(host) !== 0 || (!bracketed && HOST_NAME.test(host));
  return isHost && port >= 1 && port <= 0xffff ? { host, port } : undefined;
}

import { createHash, randomBytes } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';

export const newToken = (): string => randomBytes(32).toString('base64url');

/** Tokens are 256 random bits, so a fast unsalted hash keeps them as safe as a slow one would. */
export const hashOf = (token: string): string => createHash('sha256').update(token).digest('hex');

/** What a request shows of its sender. */
export interface Visitor {
  address: string;
  /** Sent by a page of another origin. */
  foreign: boolean;
  /** Sent by a page that the browser's own machine serves, on any port. */
  localPage: boolean;
  tokenHash: string | undefined;
}

export const isLoopback = (address: string): boolean => /^(::ffff:)?127\./.test(address) || address === '::1';

/** The name in a Host header, in lower case; undefined for an IP literal, which DNS cannot rebind. */
export function hostNameOf(header: string): string | undefined {
  const name = header.toLowerCase().replace(/:\d*$/, '');
  return isIP(name.replace(/^\[(.*)\]$/, '$1')) ? undefined : name.replace(/\.$/, '');
}

const LOCAL_ORIGIN = /^https?:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;

function isForeign({ headers }: IncomingMessage): boolean {
  if (headers.origin === undefined) {
    // A script or image tag sends no Origin. Following a link to the unit is fine.
    return /^(cross|same)-site$/.test(String(headers['sec-fetch-site'])) && headers['sec-fetch-dest'] !== 'document';
  }
  const authority = (text: string): string => text.toLowerCase().replace(/:80$/, '');
  // Some WebSocket libraries give their own scheme as the origin's.
  return authority(headers.origin.replace(/^(http|ws):\/\//i, '')) !== authority(headers.host ?? '');
}

/** `token` is one that came another way than the Authorization header, which browsers cannot set on a WebSocket. */
export function visitorOf(request: IncomingMessage, token?: unknown): Visitor {
  const given = typeof token === 'string' ? token : /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  return {
    address: request.socket.remoteAddress ?? '',
    foreign: isForeign(request),
    localPage: LOCAL_ORIGIN.test(request.headers.origin ?? ''),
    tokenHash: given && hashOf(given),
  };
}

import { createHash } from 'node:crypto';
import type { Release } from '../../protocol/commands/update.js';
import { HoloseatError } from '../../protocol/errors.js';
import { HEADER_BYTES, MAGIC, parseHeader } from './header.js';
import { fingerprintOf } from './keys.js';
import { parseManifest, type Manifest } from './manifest.js';
import { readerOf, type ByteReader } from './reader.js';

/** A bundle whose manifest is known to be genuine, and whose payload is still to come. */
export interface OpenBundle {
  manifest: Manifest;
  release: Release;
  signer: string;
  /** Passes the payload to `keep`. None of it may be used unless this resolves. */
  readPayload(keep?: (piece: Uint8Array) => void): Promise<void>;
}

const damaged = (cause: string): HoloseatError =>
  new HoloseatError('invalid', `the bundle is damaged: ${cause}; fetch or copy it again`);

const cutShort = (part: string, { position }: ByteReader): HoloseatError =>
  new HoloseatError(
    'invalid',
    `the bundle is cut short: it ends in its ${part}, after ${position} bytes; fetch or copy it again`,
  );

/** The manifest holds the payload's hash, so its own hash names the content. */
export function releaseOf({ version }: Manifest, manifestBytes: Buffer): Release {
  return { id: `${version}-${createHash('sha256').update(manifestBytes).digest('hex').slice(0, 12)}`, version };
}

async function readPayload(
  reader: ByteReader,
  { payload }: Manifest,
  keep?: (piece: Uint8Array) => void,
): Promise<void> {
  const hash = createHash('sha256');
  const end = reader.position + payload.bytes;
  for await (const piece of reader.pieces(payload.bytes)) {
    hash.update(piece);
    keep?.(piece);
  }
  if (reader.position < end) throw cutShort('payload', reader);
  if (hash.digest('hex') !== payload.sha256) throw damaged('its payload does not match the signed checksum');
  if (!(await reader.atEnd())) throw damaged('unsigned bytes follow its end');
}

/** Reads as far as the end of the manifest. Nothing here looks at a clock, and nothing unsigned is parsed. */
export async function openBundle(source: AsyncIterable<Uint8Array>, trustedKeys: Buffer[]): Promise<OpenBundle> {
  const reader = readerOf(source);
  const start = await reader.read(HEADER_BYTES);
  if (!start.subarray(0, MAGIC.length).equals(MAGIC.subarray(0, start.length)))
    throw new HoloseatError(
      'invalid',
      'this is not a Holoseat update bundle, or its start is damaged; use a file made by "scripts/release build"',
    );
  if (start.length < HEADER_BYTES) throw cutShort('header', reader);
  const header = parseHeader(start);
  if (!header) throw damaged('its header does not match its checksum');

  const signer = fingerprintOf(header.signer);
  if (!trustedKeys.some((key) => key.equals(header.signer))) {
    const trusted = trustedKeys.map(fingerprintOf).join(' or ');
    throw new HoloseatError(
      'forbidden',
      `the bundle's signature is from a foreign key, ${signer}; sign it with the trusted key, ${trusted}`,
    );
  }
  const manifestBytes = await reader.read(header.manifestBytes);
  if (manifestBytes.length < header.manifestBytes) throw cutShort('manifest', reader);
  if (!header.signs(manifestBytes)) throw damaged('its manifest does not match the signature');

  const manifest = parseManifest(manifestBytes);
  return {
    manifest,
    release: releaseOf(manifest, manifestBytes),
    signer,
    readPayload: (keep) => readPayload(reader, manifest, keep),
  };
}

import { createHash } from 'node:crypto';
import type { Release } from '../../protocol/commands/update.js';
import { HoloseatError } from '../../protocol/errors.js';
import { isObject } from '../../protocol/validate.js';
import { HEADER_BYTES, MAGIC, parseHeader } from './header.js';
import { fingerprintOf } from './keys.js';
import { checkManifest, jsonOf, type Manifest } from './manifest.js';
import { readerOf, type ByteReader } from './reader.js';
import {
  checkSystemManifest,
  VOLUMES,
  type AnyManifest,
  type Contents,
  type SystemManifest,
  type VolumeName,
} from './system-manifest.js';

/** A bundle whose manifest is known to be genuine, and whose payload is still to come. */
export interface OpenBundle {
  manifest: Manifest;
  release: Release;
  signer: string;
  /** Passes the payload to `keep`. None of it may be used unless this resolves. */
  readPayload(keep?: (piece: Uint8Array) => void): Promise<void>;
}

/** The same, of a whole system. */
export interface OpenSystem {
  manifest: SystemManifest;
  release: Release;
  signer: string;
  /** Call it for each of VOLUMES in turn. None of the pieces may be used unless the last call runs to its end. */
  readVolume(name: VolumeName): AsyncIterable<Uint8Array>;
}

export const isSystem = (bundle: OpenBundle | OpenSystem): bundle is OpenSystem => 'readVolume' in bundle;

const damaged = (cause: string): HoloseatError =>
  new HoloseatError('invalid', `the bundle is damaged: ${cause}; fetch or copy it again`);

const cutShort = (part: string, { position }: ByteReader): HoloseatError =>
  new HoloseatError(
    'invalid',
    `the bundle is cut short: it ends in its ${part}, after ${position} bytes; fetch or copy it again`,
  );

/** The manifest holds the payload's hash, so its own hash names the content. */
export function releaseOf({ version }: AnyManifest, manifestBytes: Buffer): Release {
  return { id: `${version}-${createHash('sha256').update(manifestBytes).digest('hex').slice(0, 12)}`, version };
}

async function* readPart(
  reader: ByteReader,
  part: string,
  contents: Contents,
  isLast: boolean,
): AsyncGenerator<Uint8Array> {
  const hash = createHash('sha256');
  const end = reader.position + contents.bytes;
  for await (const piece of reader.pieces(contents.bytes)) {
    hash.update(piece);
    yield piece;
  }
  if (reader.position < end) throw cutShort(part, reader);
  if (hash.digest('hex') !== contents.sha256) throw damaged(`its ${part} does not match the signed checksum`);
  if (isLast && !(await reader.atEnd())) throw damaged('unsigned bytes follow its end');
}

/** Reads as far as the end of the manifest. Nothing here looks at a clock, and nothing unsigned is parsed. */
export async function openBundle(
  source: AsyncIterable<Uint8Array>,
  trustedKeys: Buffer[],
): Promise<OpenBundle | OpenSystem> {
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

  const json = jsonOf(manifestBytes);
  if (isObject(json) && 'volumes' in json) {
    const manifest = checkSystemManifest(json);
    return {
      manifest,
      release: releaseOf(manifest, manifestBytes),
      signer,
      readVolume: (name) => readPart(reader, `${name} volume`, manifest.volumes[name], name === VOLUMES.at(-1)),
    };
  }
  const manifest = checkManifest(json);
  return {
    manifest,
    release: releaseOf(manifest, manifestBytes),
    signer,
    async readPayload(keep) {
      for await (const piece of readPart(reader, 'payload', manifest.payload, true)) keep?.(piece);
    },
  };
}

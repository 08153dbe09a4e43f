// The fixed start of a bundle. docs/updates.md describes the whole format.
import { createHash, sign, verify, type KeyObject } from 'node:crypto';
import { keyFromRaw, rawKeyOf } from './keys.js';

export const MAGIC = Buffer.from('HOLOSEAT-UPDATE1');
export const MAX_MANIFEST_BYTES = 2 ** 20;

const LENGTH_AT = MAGIC.length;
const KEY_AT = LENGTH_AT + 4;
const SIGNATURE_AT = KEY_AT + 32;
const CHECK_AT = SIGNATURE_AT + 64;
export const HEADER_BYTES = CHECK_AT + 4;

export interface Header {
  manifestBytes: number;
  /** The key that claims to have signed. It only tells a foreign key from damage, and earns no trust. */
  signer: Buffer;
  signs(manifest: Buffer): boolean;
}

/** Lets a damaged length or key be called damage, not a cut download or a foreign key. */
const checkOf = (header: Buffer): Buffer =>
  createHash('sha256').update(header.subarray(0, CHECK_AT)).digest().subarray(0, 4);

const signedPart = (header: Buffer, manifest: Buffer): Buffer =>
  Buffer.concat([header.subarray(0, SIGNATURE_AT), manifest]);

export function makeHeader(manifest: Buffer, signingKey: KeyObject): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.set(MAGIC);
  header.writeUInt32BE(manifest.length, LENGTH_AT);
  header.set(rawKeyOf(signingKey), KEY_AT);
  header.set(sign(null, signedPart(header, manifest), signingKey), SIGNATURE_AT);
  header.set(checkOf(header), CHECK_AT);
  return header;
}

/** Undefined when the header is damaged. */
export function parseHeader(header: Buffer): Header | undefined {
  const manifestBytes = header.readUInt32BE(LENGTH_AT);
  if (!checkOf(header).equals(header.subarray(CHECK_AT)) || manifestBytes > MAX_MANIFEST_BYTES) return undefined;
  const signer = header.subarray(KEY_AT, SIGNATURE_AT);
  const signature = header.subarray(SIGNATURE_AT, CHECK_AT);
  return {
    manifestBytes,
    signer,
    signs: (manifest) => verify(null, signedPart(header, manifest), keyFromRaw(signer), signature),
  };
}

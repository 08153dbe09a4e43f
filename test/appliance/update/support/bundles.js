import { createHash, generateKeyPairSync } from 'node:crypto';
import { Readable } from 'node:stream';
import { brotliCompressSync, constants } from 'node:zlib';
import { makeHeader } from '#gateway/appliance/bundle/header.js';
import { ENTRY } from '#gateway/appliance/bundle/manifest.js';
import { hostTarget } from '#gateway/appliance/bundle/target.js';
import { standInScript } from './stand-in.js';

export const keys = generateKeyPairSync('ed25519');
export const foreignKeys = generateKeyPairSync('ed25519');

/** The files of a release whose gateway has the given habits; see stand-in.js. */
export const filesOf = (version, habits = {}) => ({
  'package.json': JSON.stringify({ version }),
  [ENTRY]: standInScript({ version, ...habits }),
});

export function sign(manifestText, payload, key = keys.privateKey) {
  const manifest = Buffer.from(manifestText);
  return Buffer.concat([makeHeader(manifest, key), manifest, payload]);
}

/** A signed bundle. Unlike `pack`, it signs whatever it is given, and `edit` may first spoil the manifest. */
export function bundleOf(version, { files = {}, key, edit = () => {}, payload, ...habits } = {}) {
  const contents = Object.entries({ ...filesOf(version, habits), ...files }).map(([path, bytes]) => [
    path,
    Buffer.from(bytes),
  ]);
  payload ??= brotliCompressSync(Buffer.concat(contents.map(([, bytes]) => bytes)), {
    params: { [constants.BROTLI_PARAM_QUALITY]: 1 },
  });
  const manifest = {
    version,
    ...hostTarget(),
    payload: { bytes: payload.length, sha256: createHash('sha256').update(payload).digest('hex') },
    files: contents.map(([path, bytes]) => ({ path, type: 'file', bytes: bytes.length })),
  };
  edit(manifest);
  return sign(JSON.stringify(manifest), payload, key);
}

export function flipped(bytes, at, bit = 0) {
  const copy = Buffer.from(bytes);
  copy[at < 0 ? copy.length + at : at] ^= 1 << bit;
  return copy;
}

export const streamOf = (bytes) => Readable.from([bytes]);

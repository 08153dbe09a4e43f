import { createHash, type KeyObject } from 'node:crypto';
import { lstatSync, readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { brotliCompressSync, constants } from 'node:zlib';
import type { Release } from '../../protocol/commands/update.js';
import { HoloseatError } from '../../protocol/errors.js';
import { makeHeader, MAX_MANIFEST_BYTES } from './header.js';
import { parseManifest, type ManifestFile } from './manifest.js';
import type { Target } from './target.js';
import { releaseOf } from './verify.js';

/** Everything under a folder but its folders, in a fixed order. Links are listed, not followed. */
export function listFiles(root: string, within = ''): ManifestFile[] {
  return readdirSync(join(root, within))
    .sort()
    .flatMap((name) => {
      const path = join(within, name);
      const stats = lstatSync(join(root, path));
      if (stats.isDirectory()) return listFiles(root, path);
      const regular = stats.mode & 0o100 ? 'program' : 'file';
      return [{ path: path.replaceAll(sep, '/'), type: stats.isFile() ? regular : 'link', bytes: stats.size }];
    });
}

/** Signs a release folder. No time or owner is recorded, so the same folder and key give the same bytes. */
export function pack(
  folder: string,
  { version, arch, abi }: Target & { version: string },
  signingKey: KeyObject,
): { bundle: Buffer; release: Release } {
  const files = listFiles(folder);
  const contents = files.filter(({ type }) => type !== 'link').map(({ path }) => readFileSync(join(folder, path)));
  const compressed = brotliCompressSync(Buffer.concat(contents), {
    // The board needs a window's worth of memory to unpack: 4 MiB.
    params: { [constants.BROTLI_PARAM_QUALITY]: 6, [constants.BROTLI_PARAM_LGWIN]: 22 },
  });
  const payload = { bytes: compressed.length, sha256: createHash('sha256').update(compressed).digest('hex') };
  const manifest = Buffer.from(JSON.stringify({ version, arch, abi, payload, files }));
  if (manifest.length > MAX_MANIFEST_BYTES)
    throw new HoloseatError('too_large', `${folder} has too many files (${files.length}); is it a staged release?`);
  return {
    // Parsing refuses here whatever a board would refuse later.
    release: releaseOf(parseManifest(manifest), manifest),
    bundle: Buffer.concat([makeHeader(manifest, signingKey), manifest, compressed]),
  };
}

import { createHash, type KeyObject } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { MAX_SYSTEM_BYTES, type Release } from '../../protocol/commands/update.js';
import { HoloseatError } from '../../protocol/errors.js';
import { makeHeader } from '../bundle/header.js';
import { BOARD, checkSystemManifest, type Contents } from '../bundle/system-manifest.js';
import { releaseOf } from '../bundle/verify.js';
import { readStaged } from './stage.js';

/** What each volume's file is called, and how it starts: a flattened image tree, and a squashfs. */
const PARTS = {
  boot: { name: 'boot.itb', magic: Buffer.from('d00dfeed', 'hex') },
  root: { name: 'root.squashfs', magic: Buffer.from('hsqs') },
};

function readPart(folder: string, { name, magic }: (typeof PARTS)['boot']): Buffer {
  const path = join(folder, name);
  const bytes = existsSync(path) ? readFileSync(path) : undefined;
  if (bytes?.subarray(0, magic.length).equals(magic)) return bytes;
  const fault = bytes ? 'is damaged' : 'is missing';
  throw new HoloseatError('invalid', `${path} ${fault}; give --system the folder that scripts/build-image wrote`);
}

const contentsOf = (bytes: Buffer): Contents => ({
  bytes: bytes.length,
  sha256: createHash('sha256').update(bytes).digest('hex'),
});

/** Signs the system in an image's folder. Both volumes are compressed already. */
export function packSystem(image: string, signingKey: KeyObject): { bundle: Buffer; release: Release } {
  const folder = join(image, 'system');
  const [boot, root] = [readPart(folder, PARTS.boot), readPart(folder, PARTS.root)];
  const { version, arch, abi } = readStaged(folder);
  const volumes = { boot: contentsOf(boot), root: contentsOf(root) };
  const fields = checkSystemManifest({ version, arch, abi, board: BOARD, volumes });
  const manifest = Buffer.from(JSON.stringify(fields));
  const bundle = Buffer.concat([makeHeader(manifest, signingKey), manifest, boot, root]);
  if (bundle.length > MAX_SYSTEM_BYTES)
    throw new HoloseatError('too_large', `the system in ${folder} is larger than ${MAX_SYSTEM_BYTES / 2 ** 20} MiB`);
  return { bundle, release: releaseOf(fields, manifest) };
}

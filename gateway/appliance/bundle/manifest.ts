import * as z from 'zod/mini';
import { MAX_BUNDLE_BYTES, MAX_RELEASE_BYTES } from '../../protocol/commands/update.js';
import { HoloseatError } from '../../protocol/errors.js';
import { VERSION } from './version.js';

/** What the launcher runs. */
export const ENTRY = 'dist/bin/holoseat.js';

export const size = (most: number): z.ZodMiniInt => z.int().check(z.minimum(0), z.maximum(most));

export const sha256 = z.string().check(z.regex(/^[0-9a-f]{64}$/));

/** What a bundle of either kind says of itself. */
export const Identity = z.object({
  version: z.string().check(z.regex(VERSION)),
  arch: z.string().check(z.regex(/^[a-z0-9-]{1,32}$/)),
  abi: size(9999),
});

const Manifest = z.extend(Identity, {
  payload: z.object({ bytes: size(MAX_BUNDLE_BYTES), sha256 }),
  files: z.array(z.object({ path: z.string(), type: z.string(), bytes: size(MAX_RELEASE_BYTES) })),
});
export type Manifest = z.infer<typeof Manifest>;
export type ManifestFile = Manifest['files'][number];

export const unpackedBytes = ({ files }: Manifest): number => files.reduce((sum, { bytes }) => sum + bytes, 0);

/** The folders that hold the files, each after its parent. */
export function foldersOf(files: ManifestFile[]): Set<string> {
  return new Set(files.flatMap(({ path }) => [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index))));
}

const refusal = (cause: string): HoloseatError =>
  new HoloseatError('invalid', `${cause}; make the bundle again with "scripts/release build"`);

function checkFile({ path, type }: ManifestFile): void {
  const quoted = JSON.stringify(path.slice(0, 200));
  const parts = path.split('/');
  if (path.startsWith('/') || parts.includes('..')) throw refusal(`path outside the bundle: ${quoted}`);
  // With no links at all, no later path can be led out of the folder.
  if (type !== 'file' && type !== 'program')
    throw refusal(`${quoted} is a link or special file, which could lead to a path outside the bundle`);
  const odd = (part: string): boolean => part === '' || part === '.' || Buffer.byteLength(part) > 255;
  if (path.length > 1024 || parts.some(odd) || /[\\\p{Cc}\p{Cs}]/u.test(path))
    throw refusal(`${quoted} is not a usable path`);
}

export function jsonOf(manifest: Buffer): unknown {
  try {
    return JSON.parse(manifest.toString());
  } catch {
    throw refusal('the manifest is not JSON');
  }
}

export function checkShape<T>(schema: z.ZodMiniType<T>, json: unknown): T {
  const { data, error } = schema.safeParse(json);
  if (error) throw refusal(`the manifest has no valid ${error.issues[0]?.path.join('.') || 'content'}`);
  return data;
}

/** Even a signed manifest is checked, because it is unpacked by root. */
export function checkManifest(json: unknown): Manifest {
  const manifest = checkShape(Manifest, json);
  manifest.files.forEach(checkFile);
  const taken = foldersOf(manifest.files);
  for (const { path } of manifest.files) {
    if (taken.has(path)) throw refusal(`the manifest uses the path ${JSON.stringify(path)} twice`);
    taken.add(path);
  }
  if (!manifest.files.some(({ path }) => path === ENTRY)) throw refusal(`the release has no ${ENTRY}`);
  if (unpackedBytes(manifest) > MAX_RELEASE_BYTES)
    throw refusal(`the release is larger than ${MAX_RELEASE_BYTES / 2 ** 20} MiB`);
  return manifest;
}

export const parseManifest = (bytes: Buffer): Manifest => checkManifest(jsonOf(bytes));

// The manifest of a whole system. It has no "payload" or "files", so an updater that knows only gateways refuses it.
import * as z from 'zod/mini';
import { MAX_SYSTEM_BYTES } from '../../protocol/commands/update.js';
import { checkShape, Identity, sha256, size, type Manifest } from './manifest.js';

/** The only board that has an image. */
export const BOARD = 'chip-pro';

/** In the order in which their contents follow the manifest. */
export const VOLUMES = ['boot', 'root'] as const;
export type VolumeName = (typeof VOLUMES)[number];

const Contents = z.object({ bytes: size(MAX_SYSTEM_BYTES).check(z.positive()), sha256 });
export type Contents = z.infer<typeof Contents>;

const SystemManifest = z.extend(Identity, {
  board: z.string().check(z.regex(/^[a-z0-9-]{1,32}$/)),
  volumes: z.strictObject({ boot: Contents, root: Contents }),
});
export type SystemManifest = z.infer<typeof SystemManifest>;
export type AnyManifest = Manifest | SystemManifest;

export const checkSystemManifest = (json: unknown): SystemManifest => checkShape(SystemManifest, json);

export const systemBytes = ({ volumes }: SystemManifest): number => volumes.boot.bytes + volumes.root.bytes;

// The NAND's UBI volumes. Their names say which system U-Boot starts; a volume's number, its slot, never changes.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { HoloseatError, messageOf } from '../../../protocol/errors.js';
import { VOLUMES, type VolumeName } from '../../bundle/system-manifest.js';
import type { Layout } from '../layout.js';

/** The two names of the volume with which rootfs/board/u-boot.config is asked for a trial. */
const [ARMED, UNARMED] = ['trial', 'no_trial'];

const run = promisify(execFile);

export interface Volume {
  name: string;
  slot: number;
  device: string;
  capacityBytes: number;
  /** Whether the running root is mounted from it. */
  mounted: boolean;
}

function listVolumes({ sys, dev }: Layout): Volume[] {
  const folder = join(sys, 'class/ubi');
  const entries = existsSync(folder) ? readdirSync(folder).filter((entry) => entry.startsWith('ubi0_')) : [];
  return entries.map((entry) => {
    const read = (attribute: string): string => readFileSync(join(folder, entry, attribute), 'utf8').trim();
    const slot = Number(entry.slice('ubi0_'.length));
    return {
      name: read('name'),
      slot,
      device: join(dev, entry),
      capacityBytes: Number(read('reserved_ebs')) * Number(read('usable_eb_size')),
      mounted: existsSync(join(sys, `block/ubiblock0_${slot}`)),
    };
  });
}

const find = (layout: Layout, name: string): Volume | undefined =>
  listVolumes(layout).find((volume) => volume.name === name);

/** False on a machine set up by scripts/install. */
export function runsFromImage(layout: Layout): boolean {
  const names = listVolumes(layout).map(({ name }) => name);
  return VOLUMES.every((name) => names.includes(`${name}_spare`)) && [ARMED, UNARMED].some((n) => names.includes(n));
}

export const spareOf = (layout: Layout, name: VolumeName): Volume => find(layout, `${name}_spare`) as Volume;

/** The slot of the root that an ordinary boot takes. */
export const keptSlot = (layout: Layout): number | undefined => find(layout, 'root')?.slot;

export const isOnTrial = (layout: Layout): boolean => find(layout, 'root_spare')?.mounted ?? false;

export const isArmed = (layout: Layout): boolean => find(layout, ARMED) !== undefined;

const flashFailure = (what: string, error: unknown): HoloseatError => {
  const said = (error as { stderr?: string }).stderr?.trim().replace(/\s+/g, ' ');
  return new HoloseatError('storage', `cannot ${what}: ${said || messageOf(error)}`);
};

/** All pairs of old and new names change in one write of UBI's table, or none does. */
async function rename(layout: Layout, pairs: string[]): Promise<void> {
  await run('ubirename', [join(layout.dev, 'ubi0'), ...pairs]).catch((error: unknown) => {
    throw flashFailure(`rename the volume ${pairs[0]}`, error);
  });
}

/** Has U-Boot start the spare system, once. */
export const arm = (layout: Layout): Promise<void> => rename(layout, [UNARMED, ARMED]);

export async function disarm(layout: Layout): Promise<void> {
  if (isArmed(layout)) await rename(layout, [ARMED, UNARMED]);
}

/** Makes the spare system the kept one, and the other way round. The kernel allows it while they are mounted. */
export const swap = (layout: Layout): Promise<void> =>
  rename(
    layout,
    VOLUMES.flatMap((name) => [name, `${name}_spare`, `${name}_spare`, name]),
  );

/** Replaces a volume's contents with `bytes` from `source`. UBI marks it as damaged until the last has come. */
export async function fill({ name, device }: Volume, bytes: number, source: AsyncIterable<Uint8Array>): Promise<void> {
  const tool = run('ubiupdatevol', [`--size=${bytes}`, device, '-']);
  const ended = tool.then(
    () => undefined,
    (error: unknown) => error,
  );
  // The tool ends with the last byte, while the source still has its checks to make, so this is no pipeline.
  const input = tool.child.stdin?.on('error', () => {});
  let refused: unknown;
  try {
    for await (const piece of source) {
      refused = await new Promise((resolve) => (input ? input.write(piece, resolve) : resolve(ended)));
      if (refused) break;
    }
  } finally {
    input?.end();
    refused = (await ended) ?? refused;
  }
  if (refused) throw flashFailure(`write the volume ${name}`, refused);
}

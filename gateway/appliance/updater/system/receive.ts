// Gets a system from its bundle into the spare volumes. Nothing starts them until the state names their contents.
import { createHash } from 'node:crypto';
import { createReadStream, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { volumeProblemsOf } from '../../../platform/storage/storage.js';
import { HoloseatError } from '../../../protocol/errors.js';
import { readerOf } from '../../bundle/reader.js';
import { BOARD, systemBytes, VOLUMES, type SystemManifest, type VolumeName } from '../../bundle/system-manifest.js';
import { checkTarget, hostTarget } from '../../bundle/target.js';
import { chunksOf } from '../../bundle/unpack.js';
import type { OpenSystem } from '../../bundle/verify.js';
import { causeOf } from '../files.js';
import type { Layout } from '../layout.js';
import { meterOf } from '../progress.js';
import { FACTORY, writeState, type Spare, type State } from '../state.js';
import { hasRoomFor, withSpool } from '../store.js';
import { fill, runsFromImage, spareOf } from './volumes.js';

type Source = (name: VolumeName) => AsyncIterable<Uint8Array>;

const READ_BYTES = 2 ** 18;

/**
 * On a damaged volume a trial would fail and leave no mark, so the feed would begin it again after every restart.
 * With the unit's options lost, it would keep the image's in their place for good, and end the warning.
 */
export function checkDataVolume(layout: Layout): void {
  const [problem] = volumeProblemsOf(layout.data);
  if (problem) throw new HoloseatError('storage', problem);
}

/** A system brings its own Node, so any ABI will do. */
export function checkFit(layout: Layout, manifest: SystemManifest): void {
  if (!runsFromImage(layout))
    throw new HoloseatError(
      'unsupported',
      'this is a whole-system bundle, and this machine does not run the Holoseat image; build one without --system',
    );
  checkDataVolume(layout);
  if (manifest.board !== BOARD)
    throw new HoloseatError('invalid', `wrong board: the system is for ${manifest.board}, not ${BOARD}`);
  checkTarget(manifest, { arch: hostTarget().arch });
  for (const name of VOLUMES) {
    const [{ bytes }, { capacityBytes }] = [manifest.volumes[name], spareOf(layout, name)];
    if (bytes > capacityBytes)
      throw new HoloseatError('too_large', `the system's ${name} has ${bytes} bytes, and its volume ${capacityBytes}`);
  }
}

async function write(layout: Layout, manifest: SystemManifest, source: Source): Promise<void> {
  const counted = meterOf(layout, 'writing', systemBytes(manifest));
  for (const name of VOLUMES) await fill(spareOf(layout, name), manifest.volumes[name].bytes, counted(source(name)));
}

/** A volume's device has no cache, so this is what the NAND holds. */
async function readBack(layout: Layout, manifest: SystemManifest): Promise<void> {
  const counted = meterOf(layout, 'verifying', systemBytes(manifest));
  for (const name of VOLUMES) {
    const { bytes, sha256 } = manifest.volumes[name];
    const hash = createHash('sha256');
    let cause = 'it differs from what was written';
    try {
      const stream = createReadStream(spareOf(layout, name).device, { end: bytes - 1, highWaterMark: READ_BYTES });
      for await (const piece of counted(stream)) hash.update(piece);
    } catch (error) {
      cause = causeOf(error);
    }
    if (hash.digest('hex') !== sha256)
      throw new HoloseatError('storage', `the volume ${name}_spare does not read back: ${cause}; try again`);
  }
}

/** Hands `use` a bundle's volumes only once all of it has arrived whole. */
function afterVerifying(layout: Layout, bundle: OpenSystem, use: (source: Source) => Promise<void>): Promise<void> {
  return withSpool(layout, async (spool) => {
    const counted = meterOf(layout, 'fetching', systemBytes(bundle.manifest));
    for (const name of VOLUMES) for await (const piece of counted(bundle.readVolume(name))) writeFileSync(spool, piece);
    const chunks = Readable.from(chunksOf(spool), { objectMode: false });
    const reader = readerOf(chunks);
    await use((name) => reader.pieces(bundle.manifest.volumes[name].bytes)).finally(() => chunks.destroy());
  });
}

export async function addSystem(layout: Layout, state: State, bundle: OpenSystem): Promise<Spare> {
  const replaceSpare = async (source: Source): Promise<void> => {
    if (state.spare) await writeState(layout, { ...state, spare: undefined });
    await write(layout, bundle.manifest, source);
  };
  // A damaged bundle or a broken line must not cost the way back to the former system.
  if (state.spare?.role === 'former' && hasRoomFor(layout, systemBytes(bundle.manifest)))
    await afterVerifying(layout, bundle, replaceSpare);
  else await replaceSpare((name) => bundle.readVolume(name));
  await readBack(layout, bundle.manifest);
  return { id: bundle.release.id, slot: spareOf(layout, 'root').slot, release: FACTORY, role: 'candidate' };
}

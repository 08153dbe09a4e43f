import { chmodSync, closeSync, fchmodSync, fsyncSync, mkdirSync, openSync, readSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline, Readable } from 'node:stream';
import { createBrotliDecompress } from 'node:zlib';
import { syncFolder } from '../../platform/storage/durable.js';
import { errnoOf, HoloseatError } from '../../protocol/errors.js';
import { foldersOf, type Manifest, type ManifestFile } from './manifest.js';
import { readerOf, type ByteReader } from './reader.js';

const mismatch = (): HoloseatError =>
  new HoloseatError('invalid', 'the payload does not hold the files that the manifest lists; build the bundle again');

/** Unlike a read stream, this never closes the descriptor, which belongs to the caller. */
export function* chunksOf(fd: number): Generator<Buffer> {
  for (let position = 0; ;) {
    const chunk = Buffer.allocUnsafe(2 ** 16);
    const length = readSync(fd, chunk, { position });
    if (length === 0) return;
    position += length;
    yield chunk.subarray(0, length);
  }
}

async function writeFile(contents: ByteReader, { path, type, bytes }: ManifestFile, folder: string): Promise<void> {
  const fd = openSync(join(folder, path), 'wx');
  try {
    const end = contents.position + bytes;
    for await (const piece of contents.pieces(bytes)) writeFileSync(fd, piece);
    if (contents.position < end) throw mismatch();
    fchmodSync(fd, type === 'program' ? 0o755 : 0o644);
    fsyncSync(fd);
  } finally {
    closeSync(fd);
  }
}

/** Writes a verified payload into a new folder, all the way to the disk, readable by all whatever the umask. */
export async function unpack(payloadFd: number, { files }: Manifest, folder: string): Promise<void> {
  const folders = ['', ...foldersOf(files)].map((path) => join(folder, path));
  for (const path of folders) {
    mkdirSync(path);
    chmodSync(path, 0o755);
  }
  const compressed = Readable.from(chunksOf(payloadFd), { objectMode: false });
  // A failure on either side reaches the reader, so the callback has nothing to do.
  const stream = pipeline(compressed, createBrotliDecompress(), () => {});
  try {
    const contents = readerOf(stream);
    for (const file of files) await writeFile(contents, file, folder);
    if (!(await contents.atEnd())) throw mismatch();
  } catch (error) {
    throw /^(Z_|ERR__ERROR_)/.test(errnoOf(error) ?? '') ? mismatch() : error;
  } finally {
    compressed.destroy();
    stream.destroy();
  }
  for (const path of folders) await syncFolder(path);
}

// Spares a slow board the compiling of a program. The image's build makes the cache, with the board's own Node.
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { Script } from 'node:vm';

const CHECKSUM_BYTES = 4;
const LOOK_EVERY_MS = 100;

/** V8 checks only its own version and flags, and the source's length. Anything else amiss would crash it. */
function checksum(load: NodeJS.Require, source: Buffer, code: Buffer): number {
  const { crc32 } = load('node:zlib') as typeof import('node:zlib');
  return crc32(code, crc32(source, crc32(`${process.version} ${process.arch}`)));
}

function readCache(load: NodeJS.Require, path: string, source: Buffer): Buffer | undefined {
  try {
    const file = readFileSync(path);
    const code = file.subarray(CHECKSUM_BYTES);
    return file.readUInt32LE() === checksum(load, source, code) ? code : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(load: NodeJS.Require, path: string, source: Buffer, code: Buffer): void {
  const head = Buffer.alloc(CHECKSUM_BYTES);
  head.writeUInt32LE(checksum(load, source, code));
  writeFileSync(`${path}.new`, Buffer.concat([head, code]));
  renameSync(`${path}.new`, path);
}

/** A file, because no signal reaches a worker thread. */
function onceThere(path: string, then: () => void): void {
  if (existsSync(path)) then();
  else setTimeout(() => onceThere(path, then), LOOK_EVERY_MS);
}

/**
 * Runs a CommonJS file, with the V8 code cache beside it if there is one that fits. If HOLOSEAT_CACHE_CUE names a file,
 * it makes the cache once that exists, from the functions that have run by then.
 */
export function runCached(file: string): void {
  const load = createRequire(file);
  const path = `${file}.cache`;
  const cue = process.env.HOLOSEAT_CACHE_CUE;
  if (!cue && !existsSync(path)) return void load(file);

  const source = readFileSync(file);
  const cachedData = cue ? undefined : readCache(load, path, source);
  const wrapped = `(function (exports, require, module, __filename, __dirname) {${source.toString()}\n})`;
  const script = new Script(wrapped, { filename: file, cachedData });
  if (!cue && script.cachedDataRejected !== false)
    console.error(`holoseat: the code cache ${path} does not fit, so this start is slower`);
  const module = { exports: {} };
  (script.runInThisContext() as (...scope: unknown[]) => void)(module.exports, load, module, file, dirname(file));
  if (cue) onceThere(cue, () => writeCache(load, path, source, script.createCachedData()));
}

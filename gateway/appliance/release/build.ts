import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { HoloseatError } from '../../protocol/errors.js';
import { MAGIC } from '../bundle/header.js';
import { readSigningKey } from '../bundle/keys.js';
import { pack } from '../bundle/pack.js';
import { causeOf } from '../updater/files.js';
import { readStaged, stage, type StageOptions } from './stage.js';
import { packSystem } from './system.js';

export interface BuildOptions extends StageOptions {
  key: string;
  out: string;
  /** A staged folder to sign as it is. */
  from?: string;
  /** A folder from scripts/build-image, whose whole system is to be signed instead. */
  system?: string;
}

function writeBundle(out: string, bundle: Buffer): void {
  const partial = `${out}.${process.pid}.part`;
  try {
    // A slip of the hand must not cost the signing key, or any other file.
    const there = existsSync(out) ? readFileSync(out) : MAGIC;
    if (there.length > 0 && !there.subarray(0, MAGIC.length).equals(MAGIC))
      throw new Error('it already exists and is not a bundle');
    mkdirSync(dirname(out), { recursive: true });
    writeFileSync(partial, bundle);
    renameSync(partial, out);
  } catch (error) {
    if (existsSync(partial)) rmSync(partial);
    throw new HoloseatError('invalid', `cannot write ${out}: ${causeOf(error)}; choose another --out`);
  }
}

/** Stages, signs and writes a bundle, and describes it. */
export function buildBundle(project: string, options: BuildOptions): string {
  const key = readSigningKey(options.key);
  if (options.system !== undefined) {
    const { bundle, release } = packSystem(options.system, key);
    writeBundle(options.out, bundle);
    return `the system ${release.id}, ${bundle.length} bytes`;
  }
  const folder = options.from ?? mkdtempSync(join(tmpdir(), 'holoseat-release-'));
  try {
    if (options.from === undefined) stage(project, folder, options);
    const staged = readStaged(folder);
    const { bundle, release } = pack(folder, staged, key);
    writeBundle(options.out, bundle);
    return `${release.id} for ${staged.arch}, Node ABI ${staged.abi}, ${bundle.length} bytes`;
  } finally {
    if (options.from === undefined) rmSync(folder, { recursive: true });
  }
}

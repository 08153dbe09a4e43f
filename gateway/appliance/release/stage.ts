import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod/mini';
import { HoloseatError } from '../../protocol/errors.js';
import { listFiles } from '../bundle/pack.js';
import { ARCHITECTURES, hostTarget, readAbi, readArch, type Target } from '../bundle/target.js';
import { readJsonIfAny, readTextIfAny } from '../updater/files.js';
import { READS_ACCESS } from '../updater/layout.js';
import { versionIn } from '../updater/status.js';
import { copyFiles, copyModules } from './modules.js';

/** The packages with native code, without which a board cannot read the pedals or reach the Feather. */
const ESSENTIAL_ADDONS = ['epoll', '@serialport/bindings-cpp'];

export interface StageOptions {
  arch?: string;
  abi?: string;
  /** Add-ons compiled for the target, laid out as in node_modules. */
  addons?: string;
}

function isBuiltFor(arch: string, addon: string): boolean {
  const known = ARCHITECTURES.find(({ name }) => name === arch);
  // A Mac or Windows release is only good for trying things out, so its add-ons go unchecked.
  if (!known) return true;
  const bytes = readFileSync(addon);
  return (
    bytes.length > 20 && bytes.toString('latin1', 0, 4) === '\x7fELF' && bytes.readUInt16LE(18) === known.elfMachine
  );
}

function resolveTarget(project: string, options: StageOptions): Target & { addons?: string } {
  const host = hostTarget();
  const arch = options.arch === undefined ? host.arch : readArch(options.arch);
  const abi = options.abi === undefined ? undefined : readAbi(options.abi);
  if (arch === host.arch && (abi ?? host.abi) === host.abi && !options.addons) return host;

  const addons = options.addons ?? join(project, 'build/addons', arch);
  if (!existsSync(addons))
    throw new HoloseatError(
      'invalid',
      `there are no add-ons for ${arch} in ${addons}; make them with scripts/build-image, or give --addons DIR`,
    );
  if (abi) return { arch, abi, addons };
  const noted = readTextIfAny(join(addons, 'abi'));
  if (!noted) throw new HoloseatError('invalid', `${addons} does not say which Node it is for; give --abi N`);
  return { arch, abi: readAbi(noted), addons };
}

function checkAddons(modules: string, arch: string): void {
  const addons = listFiles(modules).filter(({ path }) => path.endsWith('.node'));
  const foreign = addons.find(({ path }) => !isBuiltFor(arch, join(modules, path)));
  if (foreign)
    throw new HoloseatError('invalid', `wrong architecture: ${foreign.path} is not for ${arch}; compile it again`);
  const missing = ESSENTIAL_ADDONS.find((name) => !addons.some(({ path }) => path.startsWith(`${name}/`)));
  if (missing)
    throw new HoloseatError('invalid', `${missing} has no add-on for ${arch}; compile it, or give --addons DIR`);
}

/** Makes a release folder from a built project: what /usr/lib/holoseat holds, and what a bundle carries. */
export function stage(project: string, folder: string, options: StageOptions): void {
  if (existsSync(folder) && readdirSync(folder).length > 0)
    throw new HoloseatError('invalid', `${folder} is not empty; choose a new folder`);
  const { arch, abi, addons } = resolveTarget(project, options);
  if (addons) checkAddons(addons, arch);

  const unshipped = /^(modules\/|types\/|bin\/release\.js$)|\.(map|d\.ts)$/;
  copyFiles(join(project, 'dist'), join(folder, 'dist'), (path) => !unshipped.test(path));
  copyFiles(join(project, 'scripts'), join(folder, 'scripts'), (path) => ['launch', 'update'].includes(path));
  for (const name of ['package.json', 'LICENSE']) writeFileSync(join(folder, name), readFileSync(join(project, name)));
  writeFileSync(join(folder, READS_ACCESS), '');

  // A package's own binaries may want a newer processor than the target's, so compiled add-ons replace them all.
  copyModules(
    project,
    folder,
    (addon) => !addons && !/prebuilds\/.*(musl|android)/.test(addon) && isBuiltFor(arch, addon),
  );
  if (addons) copyFiles(addons, join(folder, 'node_modules'), (path) => path.endsWith('.node'));
  checkAddons(join(folder, 'node_modules'), arch);
  // Last, so that a folder left by a failure cannot be signed or installed.
  writeFileSync(join(folder, 'release.json'), `${JSON.stringify({ arch, abi })}\n`);
}

/** What a staged folder says of itself. */
export function readStaged(folder: string): Target & { version: string } {
  const target = z.object({ arch: z.string(), abi: z.int() }).safeParse(readJsonIfAny(join(folder, 'release.json')));
  const version = versionIn(folder);
  if (target.success && version) return { ...target.data, version };
  throw new HoloseatError('invalid', `${folder} is not a release folder; make one with "scripts/release stage"`);
}

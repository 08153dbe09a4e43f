// The part of node_modules that a board needs.
import { copyFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { HoloseatError } from '../../protocol/errors.js';
import { listFiles } from '../bundle/pack.js';

/** Inside dist/bin already, or needed only to compile add-ons. */
const UNUSED_PACKAGES = /^(zod|nan|node-addon-api|@types\/.*)$/;
/** Inside dist/bin too, but optional: a release must have been built with it, and carries just its licence. */
const BUNDLED_PACKAGE = '@stoprocent/noble';
const UNUSED_FOLDERS =
  /^(tests?|docs?|examples?|benchmarks?|integration-test|coverage|hidapi|musl_\w+)\/|(^|\/)(node_modules|obj\.target|\.[^/]+)\//;
const UNUSED_FILES =
  /\.(md|markdown|map|[cm]?ts|c|cc|cpp|hh?|inc|s|asm|gypi?|mk|o|a|png|svg)$|(^|\/)(\.[^/]+|Makefile|binding\.Makefile)$/i;
const LICENCE = /(^|\/)(licen[cs]e|copying|notice)[^/]*$/i;

interface PackageFile {
  name?: string;
  dependencies?: Record<string, string>;
  optionalDependencies?: Record<string, string>;
  cpu?: string[];
}

const packageIn = (folder: string): PackageFile =>
  JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as PackageFile;

/** Looks for a package as Node does, but no further up than the project. */
function locate(project: string, from: string, name: string): string | undefined {
  const folder = join(from, 'node_modules', name);
  if (existsSync(join(folder, 'package.json'))) return folder;
  return from === project ? undefined : locate(project, dirname(from), name);
}

function productionPackages(project: string): Set<string> {
  const found = new Set([project]);
  for (const folder of found) {
    const needs = packageIn(folder);
    if (needs.name === BUNDLED_PACKAGE) continue;
    for (const name of Object.keys({ ...needs.dependencies, ...needs.optionalDependencies })) {
      if (UNUSED_PACKAGES.test(name)) continue;
      const located = locate(project, folder, name);
      if (located) found.add(located);
      // The project's optional packages are its hardware: a PC can do without them, but a board cannot.
      else if (folder === project || !needs.optionalDependencies?.[name])
        throw new HoloseatError('invalid', `the package ${name} is missing; install build-essential and run "npm ci"`);
    }
  }
  found.delete(project);
  return found;
}

export function copyFiles(from: string, to: string, wanted: (path: string) => boolean = () => true): void {
  for (const { path, type } of listFiles(from)) {
    if (type === 'link' || !wanted(path)) continue;
    mkdirSync(dirname(join(to, path)), { recursive: true });
    copyFileSync(join(from, path), join(to, path));
  }
}

/** Copies the production packages without their tests, docs and sources, and with only the add-ons that `keepAddon` passes. */
export function copyModules(project: string, release: string, keepAddon: (path: string) => boolean): void {
  const keepsAnAddon = (folder: string): boolean =>
    listFiles(folder).some(({ path }) => path.endsWith('.node') && keepAddon(join(folder, path)));
  // A package for one processor only wraps its add-on, and would be tried ahead of a compiled one.
  const isUseful = (folder: string): boolean => !packageIn(folder).cpu || keepsAnAddon(folder);
  for (const folder of [...productionPackages(project)].filter(isUseful)) {
    const isBundled = packageIn(folder).name === BUNDLED_PACKAGE;
    copyFiles(folder, join(release, relative(project, folder)), (path) => {
      if (LICENCE.test(path)) return !path.includes('node_modules/');
      if (isBundled || UNUSED_FOLDERS.test(path) || UNUSED_FILES.test(path)) return false;
      return !path.endsWith('.node') || keepAddon(join(folder, path));
    });
  }
}

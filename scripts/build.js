// @ts-check
// Builds dist/. Types are checked by scripts/lint, so a missing hardware add-on cannot stop a build.
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildBluetooth } from './build-bluetooth.js';
import { buildPage } from './build-page.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
// dist/types is slow to make, so only `npm run prepare` does.
for (const part of ['bin', 'modules', 'page']) rmSync(`dist/${part}`, { recursive: true, force: true });

/** @type {{ version: string, dependencies: object, optionalDependencies: object }} */
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

/** @type {import('esbuild').BuildOptions} Code that a bundle leaves out would count as run. */
const forCoverage = { sourcemap: 'external', treeShaking: false };

/** @type {import('esbuild').BuildOptions} */
const forNode = {
  ...(process.argv.includes('--coverage') && forCoverage),
  platform: 'node',
  format: 'esm',
  target: 'node20',
  define: { PACKAGE_VERSION: JSON.stringify(manifest.version) },
  logLevel: 'warning',
};

// One module a source file: what the package exports, and what the tests import.
await build({
  ...forNode,
  entryPoints: readdirSync('gateway', { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts'))
    .map((file) => `gateway/${file}`),
  outbase: 'gateway',
  outdir: 'dist/modules',
});

await buildPage();

// Each program is one CommonJS file, zod included: the ES module loader, or hundreds of files, would delay the first key.
/** @type {import('esbuild').BuildOptions} */
const forPrograms = {
  ...forNode,
  entryPoints: {
    holoseat: 'gateway/cli/main.ts',
    'network-thread': 'gateway/app/network-thread.ts',
    update: 'gateway/cli/update.ts',
    release: 'gateway/cli/release.ts',
    'holoseat-wifi': 'gateway/cli/holoseat-wifi.ts',
  },
  bundle: true,
  external: Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).filter(
    (name) => name !== 'zod',
  ),
  format: 'cjs',
  supported: { 'dynamic-import': false },
  define: { ...forNode.define, 'import.meta.url': 'programUrl' },
  banner: { js: `'use strict';\nconst programUrl = require('node:url').pathToFileURL(__filename);` },
  outdir: 'dist/bin',
};
await build(forPrograms);
await buildBluetooth(forPrograms);
writeFileSync('dist/bin/package.json', '{ "type": "commonjs" }\n');
chmodSync('dist/bin/holoseat.js', 0o755);

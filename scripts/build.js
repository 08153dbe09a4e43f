// @ts-check
// Builds dist/. Types are checked by scripts/lint, so a missing hardware add-on cannot stop a build.
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildBluetooth } from './build-bluetooth.js';
import { buildPage } from './build-page.js';
import { lazyModules } from './lazy-modules.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
// dist/types is slow to make, so only `npm run prepare` does.
for (const part of ['bin', 'modules', 'page']) rmSync(`dist/${part}`, { recursive: true, force: true });

/** @type {{ version: string, optionalDependencies: object }} */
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

/** Native add-ons, and what libraries load only for options that the gateway does not use. */
const UNBUNDLED = [
  ...Object.keys(manifest.optionalDependencies),
  ...['@fastify/ajv-compiler', '@fastify/fast-json-stringify-compiler', 'light-my-request', 'pino'],
  ...['bufferutil', 'supports-color', 'utf-8-validate'],
];

/**
 * Each program is one CommonJS file, libraries included: the ES module loader, or hundreds of files, take a board seconds.
 * @type {import('esbuild').BuildOptions}
 */
const forPrograms = {
  ...forNode,
  bundle: true,
  format: 'cjs',
  // V8 keeps the source in memory, at twice the size if one comment is not ASCII. Names stay, for stack traces.
  minifyWhitespace: true,
  lineLimit: 160,
  supported: { 'dynamic-import': false },
  define: { ...forNode.define, 'import.meta.url': 'programUrl' },
  banner: { js: `'use strict';\nconst programUrl = require('node:url').pathToFileURL(__filename);` },
  outdir: 'dist/bin',
};

await build({
  ...forPrograms,
  external: UNBUNDLED,
  plugins: [lazyModules],
  entryPoints: {
    'holoseat.bundle': 'gateway/cli/main.ts',
    'network-thread.bundle': 'gateway/app/network-thread.ts',
    // Node compiles the file that it is given before any of ours can run, so these two only load their bundles.
    holoseat: 'gateway/cli/cached.ts',
    'network-thread': 'gateway/cli/cached.ts',
    update: 'gateway/cli/update.ts',
    release: 'gateway/cli/release.ts',
    'holoseat-wifi': 'gateway/cli/holoseat-wifi.ts',
  },
});
await buildBluetooth(forPrograms);
writeFileSync('dist/bin/package.json', '{ "type": "commonjs" }\n');
chmodSync('dist/bin/holoseat.js', 0o755);

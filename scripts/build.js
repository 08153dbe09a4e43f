// @ts-check
// Builds dist/. Types are checked by scripts/lint, so a missing hardware add-on cannot stop a build.
import { chmodSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildPage } from './build-page.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
// dist/types is slow to make, so only `npm run prepare` does.
for (const part of ['bin', 'modules', 'page']) rmSync(`dist/${part}`, { recursive: true, force: true });

/** @type {{ version: string, dependencies: object, optionalDependencies: object }} */
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

/** @type {import('esbuild').BuildOptions} */
const forNode = {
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

// The programs are bundled, zod included, because loading hundreds of files would delay the first key press.
await build({
  ...forNode,
  entryPoints: {
    holoseat: 'gateway/cli/main.ts',
    'network-thread': 'gateway/network-thread.ts',
  },
  bundle: true,
  splitting: true,
  external: Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).filter(
    (name) => name !== 'zod',
  ),
  outdir: 'dist/bin',
});
chmodSync('dist/bin/holoseat.js', 0o755);

// The update tools and the Wi-Fi service stand alone, so that they do not split the gateway's chunks further.
await build({
  ...forNode,
  entryPoints: ['gateway/cli/update.ts', 'gateway/cli/release.ts', 'gateway/cli/holoseat-wifi.ts'],
  bundle: true,
  outdir: 'dist/bin',
});

// @ts-check
import { mkdirSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

/** Builds dist/page: the rider's page and /client.js. Each file also goes there compressed, so that the board never has to do it. */
export async function buildPage() {
  const { outputFiles } = await build({
    entryPoints: [
      { in: 'gateway/page/index.html', out: 'index' },
      { in: 'gateway/page/icon.svg', out: 'icon' },
      { in: 'gateway/page/main.tsx', out: 'page' },
      { in: 'gateway/client/served.ts', out: 'client' },
      { in: 'gateway/page/style/page.css', out: 'page' },
    ],
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    outdir: 'dist/page',
    write: false,
    logLevel: 'warning',
  });
  mkdirSync('dist/page', { recursive: true });
  for (const { path, contents } of outputFiles) {
    writeFileSync(path, contents);
    writeFileSync(`${path}.gz`, gzipSync(contents, { level: 9 }));
  }
}

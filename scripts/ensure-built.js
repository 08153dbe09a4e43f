// @ts-check
// Installs and builds when the sources are newer than the results. Runs before any package is installed.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** @type {(path: string) => number} */
const changedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** @type {(command: string) => void} */
function run(command) {
  if (spawnSync(command, { shell: true, stdio: 'inherit' }).status === 0) return;
  console.error(`holoseat: "${command}" failed; fix what it reports above and try again`);
  process.exit(1);
}

if (changedMs('package-lock.json') > changedMs('node_modules/.package-lock.json')) run('npm ci --include=dev');

const sources = ['gateway', 'scripts'].flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((file) => join(folder, file)),
);
if (Math.max(...['package.json', ...sources].map(changedMs)) > changedMs('dist/bin/holoseat.js'))
  run('npm run -s build');

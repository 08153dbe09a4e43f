// @ts-check
// Builds dist/types: the declarations of what the package exports.
import { execFileSync } from 'node:child_process';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist/types', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.types.json'], { stdio: 'inherit' });

// Node can require() the ES modules, but TypeScript's node16 does not know that. It is given the same declarations,
// marked as CommonJS. A second build of the code would make two HoloseatError classes, and break instanceof.
cpSync('dist/types/import', 'dist/types/require', { recursive: true });
writeFileSync('dist/types/require/package.json', '{ "type": "commonjs" }\n');

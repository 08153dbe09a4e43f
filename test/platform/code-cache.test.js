import { isAscii } from 'node:buffer';
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../support/folder.js';
import t from '../support/tap.js';

const file = join(tempFolder(), 'program.cjs');
const cache = `${file}.cache`;
/** It also prints whether V8 was offered a cache, and took it. */
const RUNNER = `
  import vm from 'node:vm';
  import { syncBuiltinESMExports } from 'node:module';
  vm.Script = class extends vm.Script {
    constructor(...args) {
      super(...args);
      if (this.cachedDataRejected === false) console.log('cached');
    }
  };
  syncBuiltinESMExports();
  (await import('${import.meta.resolve('#gateway/platform/code-cache.js')}')).runCached(process.argv[1]);`;

const run = ({ env, flags = [] } = {}) =>
  spawnSync(process.execPath, [...flags, '--input-type=module', '-e', RUNNER, file], { env: env ?? {} })
    .output.join('')
    .replace(/holoseat: the code cache .* does not fit.*/, 'unfit')
    .trim();
const program = (word) => `console.log('${word}', require('node:path').basename(__filename)); // to the end`;

writeFileSync(file, program('first'));
t.equal(run(), 'first program.cjs', 'a program needs no cache');
t.notOk(existsSync(cache), 'and makes none unasked');

run({ env: { HOLOSEAT_CACHE_CUE: file } });
const sound = readFileSync(cache);
t.equal(run(), 'cached\nfirst program.cjs', 'a cache that fits is used');
t.equal(run({ flags: ['--no-opt'] }), 'first program.cjs\nunfit', 'one made under other flags is not');

const flipped = Buffer.from(sound);
flipped[flipped.length - 40] ^= 1;
for (const [damage, bytes] of Object.entries({ 'a flipped bit': flipped, 'no bytes': '' })) {
  writeFileSync(cache, bytes);
  t.equal(run(), 'first program.cjs\nunfit', `nor one with ${damage}`);
}

writeFileSync(cache, sound);
writeFileSync(file, program('other'));
t.equal(run(), 'other program.cjs\nunfit', 'nor that of another program of the same length');

for (const name of ['holoseat', 'network-thread']) {
  const bundle = readFileSync(new URL(`../../dist/bin/${name}.bundle.js`, import.meta.url));
  t.ok(isAscii(bundle), `${name} is ASCII, which V8 keeps in one byte a character`);
}

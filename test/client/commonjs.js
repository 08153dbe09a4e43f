// Compiles and runs programs against the last commit, packed, in each of TypeScript's module systems.
// It needs the npm registry, for the oldest Node that the package allows.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { tempFolder } from '../support/folder.js';
import { runProgram, startSimulator } from '../support/gateway.js';
import t from '../support/tap.js';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' }).trim();
t.setTimeout(0);

const folder = tempFolder();
const oldest = `${/[\d.]+/.exec(JSON.parse(readFileSync(`${ROOT}package.json`)).engines.node)[0]}.0`;
const nodePackage = `node-${process.platform}-${process.arch}`;
writeFileSync(`${folder}/package.json`, '{}');
run(folder, 'npm', 'install', `${nodePackage}@${oldest}`);
const oldestNode = `${folder}/node_modules/${nodePackage}/bin/node`;

// Packing builds, which in the checkout would pull dist/ from under other tests.
const clone = tempFolder();
run(clone, 'git', 'clone', ROOT, '.');
symlinkSync(`${ROOT}node_modules`, `${clone}/node_modules`);
const tarball = run(clone, 'npm', 'pack', '--silent', '--pack-destination', folder).split('\n').at(-1);
mkdirSync(`${folder}/node_modules/holoseat`);
run(folder, 'tar', '-xf', tarball, '-C', 'node_modules/holoseat', '--strip-components=1');
mkdirSync(`${folder}/node_modules/@types`);
for (const name of ['zod', 'ws', 'dns-packet', '@types/node']) {
  symlinkSync(`${ROOT}node_modules/${name}`, `${folder}/node_modules/${name}`);
}

const GAME = `import { connect, HoloseatError } from 'holoseat/client';
import { Pixy2 } from 'holoseat/pixy2';

// @ts-expect-error The camera is typed.
const camera: number = Pixy2;
void connect(process.argv[2]).then(async (seat) => {
  // @ts-expect-error So is the input.
  const refusal = await seat.call('set_stepsize', { stepsize: 'two' }).catch((error: unknown) => error);
  // @ts-expect-error And the answer.
  const cadence: string = (await seat.call('get_cadence')).cadence;
  console.log(process.version, typeof camera, refusal instanceof HoloseatError, cadence);
  seat.close();
});
`;
const gateway = await startSimulator(t);

for (const [file, module, resolution] of [
  ['game.cts', 'node16', 'node16'],
  ['game.cts', 'nodenext', 'nodenext'],
  ['game.ts', 'commonjs', 'node10'],
  ['game.mts', 'node16', 'node16'],
  ['game.mts', 'esnext', 'bundler'],
]) {
  t.test(`${file} with module ${module} and resolution ${resolution}`, { timeout: 0 }, async (t) => {
    writeFileSync(`${folder}/${file}`, GAME);
    const flags = `--strict --skipDefaultLibCheck --esModuleInterop --target es2022 --module ${module} --moduleResolution ${resolution}`;
    const compiled = await runProgram([`${ROOT}node_modules/.bin/tsc`, ...flags.split(' '), file], { cwd: folder });
    t.fits(compiled, { code: 0, stdout: '' }, 'compiles, its declarations checked too');
    const ran = await runProgram([oldestNode, file.replace(/ts$/, 'js'), gateway.url], { cwd: folder });
    t.strictSame(ran, { code: 0, stdout: `v${oldest} function true 0\n`, stderr: '' });
  });
}

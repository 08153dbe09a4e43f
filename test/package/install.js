// Installs the last commit outside the checkout, as users do. It needs the npm registry and a compiler.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { tempFolder } from '../support/folder.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const SLOW = { timeout: 900_000 };
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

async function simulates(t, cwd, program, ...args) {
  const child = spawn(program, [...args, '--port', '0', '--data-dir', tempFolder()], { cwd, detached: true });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  await until(() => output.includes('held: w') || child.exitCode !== null, 'a key press', SLOW.timeout);
  t.match(output, /held: w\b/);
  t.match(await (await fetch(/is at (\S+)/.exec(output)[1])).text(), /<title>Holoseat/, 'and serves the page');
  process.kill(-child.pid);
  await once(child, 'exit');
}

function project(...installArgs) {
  const folder = tempFolder();
  writeFileSync(`${folder}/package.json`, '{"type":"module"}');
  run(folder, 'npm', 'install', ...installArgs);
  return folder;
}

const clone = tempFolder();
t.setTimeout(0);

t.test('npm start, straight after a clone', SLOW, async (t) => {
  run(clone, 'git', 'clone', ROOT, '.');
  await simulates(t, clone, 'npm', 'start', '--');
});

t.test('from npm pack, with no hardware add-on at all', SLOW, async (t) => {
  const tarball = run(clone, 'npm', 'pack', '--silent').trim().split('\n').at(-1);
  const folder = project('--omit=optional', `${clone}/${tarball}`);
  t.notOk(existsSync(`${folder}/node_modules/onoff`));
  await simulates(t, folder, 'node_modules/.bin/holoseat', 'serve', '--simulate');

  const game = `import { connect } from 'holoseat/client';
    const seat = await connect();
    seat.on('cadence', ({ cadence }) => cadence.toFixed());
    // @ts-expect-error The input is typed.
    await seat.call('set_stepsize', { stepsize: 'two' });`;
  writeFileSync(`${folder}/game.ts`, game);
  const flags = '--strict --noEmit --skipLibCheck --module nodenext --target es2022'.split(' ');
  t.doesNotThrow(() => run(folder, `${clone}/node_modules/.bin/tsc`, ...flags, 'game.ts'), 'the client has its types');
});

t.test('from a git URL', SLOW, async (t) => {
  await simulates(t, project(`git+file://${clone}`), 'node_modules/.bin/holoseat', 'serve', '--simulate');
});

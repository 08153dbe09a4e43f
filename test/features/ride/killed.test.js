import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { build } from 'esbuild';
import { Archive } from '#gateway/features/ride/archive.js';
import { tempFolder } from '../../support/folder.js';
import { seeded } from '../../support/random.js';
import t from '../../support/tap.js';

t.setTimeout(300_000);

t.test('killed at 100 random moments, no finished ride is lost or changed', { timeout: 300_000 }, async (t) => {
  const [folder, program] = [tempFolder(), `${tempFolder()}/rider.cjs`];
  // As one file it starts several times sooner.
  await build({ entryPoints: [`${import.meta.dirname}/rider.js`], bundle: true, platform: 'node', outfile: program });
  const random = seeded('rides killed');
  const finished = new Map();
  let cutOff = 0;
  for (let kills = 0; kills < 100; kills++) {
    const child = spawn(process.execPath, [program, folder], { stdio: ['ignore', 'pipe', 'inherit'], env: {} });
    const closed = once(child, 'close');
    let output = '';
    child.stdout.on('data', (text) => (output += text));
    // Every tenth run is sure to finish a ride, however slow the disk.
    const lines = kills % 10 ? 1 : 2;
    while (output.split('\n').length <= lines && child.exitCode === null)
      await Promise.race([once(child.stdout, 'data'), closed]);
    await sleep(random.int(0, 25));
    child.kill('SIGKILL');
    if ((await closed)[1] !== 'SIGKILL') throw new Error('the rider ended by itself');
    for (const line of output.split('\n').slice(1, -1)) finished.set(...JSON.parse(line));
    if (existsSync(`${folder}/present`)) cutOff++;
  }
  t.ok(finished.size >= 10 && cutOff >= 10, `${finished.size} rides had finished, and ${cutOff} kills cut one off`);

  const archive = new Archive(folder);
  await archive.finish();
  const textOf = (id) => readFileSync(`${folder}/${Math.floor(parseInt(id, 10) / 100)}/${id}.ride`, 'utf8');
  t.strictSame(
    [...finished].filter(([id, text]) => textOf(id) !== text),
    [],
  );

  const unsound = [];
  for await (const id of archive.ids()) {
    const { movingMs, turns, rpm } = await archive.read(id);
    const isSound = movingMs >= 60_000 && movingMs === turns * 1000 && String(rpm) === String(Array(turns).fill(60));
    if (!isSound) unsound.push(id);
  }
  t.strictSame(unsound, [], 'those that were cut off are whole as far as they go');
});

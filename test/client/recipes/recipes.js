// Runs the recipes in examples/, unchanged, against the simulator.
import { execFileSync, spawn } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { tempFolder } from '../../support/folder.js';
import { runProgram, startSimulator } from '../../support/gateway.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';

/** Longer than a recipe bears silence. */
const LONG_MS = 4500;

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const example = (path) => here(`../../../examples/${path}`);

/** Each makes a game in `folder`, and gives the command that runs it. */
const ENGINES = {
  'godot3-server'(folder) {
    writeFileSync(`${folder}/project.godot`, 'config_version=4\n');
    copyFileSync(example('godot3/holoseat.gd'), `${folder}/holoseat.gd`);
    copyFileSync(here('game.gd'), `${folder}/game.gd`);
    return ['--path', folder, '--script', 'game.gd'];
  },
  mono(folder) {
    const flags = ['-warnaserror', '-r:System.Web.Extensions', `-out:${folder}/game.exe`];
    execFileSync('mcs', [...flags, example('unity/Holoseat.cs'), here('Game.cs')]);
    return [`${folder}/game.exe`];
  },
};

t.setTimeout(0);
for (const [engine, prepare] of Object.entries(ENGINES)) {
  const version = (await runProgram([engine, '--version'])).stdout.split('\n')[0];
  t.test(`${engine}: ${version}`, { timeout: 200_000 }, async (t) => {
    const folder = tempFolder();
    const args = prepare(folder);
    let gateway = await startSimulator(t);
    const { host, port } = new URL(gateway.url);

    function play(profile) {
      const env = { PATH: process.env.PATH, HOME: folder, SEAT_URL: `ws://${host}/ws`, SEAT_PROFILE: profile };
      const game = { child: spawn(engine, args, { env, stdio: ['ignore', 'ignore', 'pipe'] }), output: '' };
      t.teardown(() => game.child.kill('SIGKILL'));
      game.child.stderr.on('data', (text) => (game.output += text));
      game.shows = async (wanted, what) => {
        const present = () => game.output.match(/^seat .*/gm)?.at(-1) ?? '';
        await until(() => wanted.test(present())).catch(() => t.comment(game.output));
        t.fits(present(), wanted, what);
      };
      return game;
    }
    const configurationIs = (name) =>
      until(async () => (await gateway.get('/api/configuration')).configuration.name === name, name);

    const game = play('noop');
    await configurationIs('noop');
    await gateway.pedal(60);
    await game.shows(/True 60/, 'reads the cadence');
    t.strictSame((await gateway.get('/api/simulator')).hid.keys, [], 'and no key is pressed');

    game.output = '';
    await sleep(LONG_MS);
    game.child.kill('SIGSTOP');
    await sleep(LONG_MS);
    game.child.kill('SIGCONT');
    await gateway.pedal(80);
    await game.shows(/True [78]\d/);
    t.notMatch(game.output, /False/, 'neither a steady rider nor a long frame is taken for silence');

    gateway.child.kill('SIGSTOP');
    await game.shows(/False 0/, 'a frozen unit gives 0');
    gateway.child.kill('SIGCONT');
    await game.shows(/True [1-9]/, 'until it thaws');

    await gateway.stop('SIGKILL');
    await game.shows(/False 0/, 'a unit that is gone gives 0');
    gateway = await startSimulator(t, [], { port });
    await configurationIs('noop');
    await gateway.pedal(-60);
    await game.shows(/True -\d/, 'and is used again after its restart');
    t.notMatch(game.output, /SCRIPT ERROR|Unhandled/);

    game.child.kill('SIGKILL');
    await t.resolves(gateway.holds('KeyS'), 'the keys are back when the game dies');

    const mistaken = play('no "such" profile');
    await t.resolves(
      until(() => /Holoseat: .*such/.test(mistaken.output)),
      'a refusal is logged',
    );
  });
}

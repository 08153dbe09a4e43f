// From a clone to a program. These need the npm registry and a compiler.
import { tempFolder } from '../../support/folder.js';

const ONLINE = { online: true };
const GAME = `import { connect } from 'holoseat/client';
  const seat = await connect();
  seat.on('cadence', ({ cadence }) => cadence.toFixed());
  // @ts-expect-error The input is typed.
  await seat.call('set_stepsize', { stepsize: 'two' });`;

async function simulates(t, it, job, port = 8080) {
  const [, url] = await job.prints(/is at (\S+)\s/);
  t.equal(new URL(url).port, String(port));
  await job.prints(/held: w\b/);
  t.match(await it.sh(`curl -s ${url}`), /<title>Holoseat/, 'a rider presses W, and the page is at the address');
}

/** Makes a game's project, lets `install` add the package, and uses it from there. */
async function usedByGame(t, it, install) {
  const cwd = tempFolder();
  it.write(`${cwd}/package.json`, '{"type":"module"}');
  await install({ cwd, online: true });
  const simulator = it.background('node_modules/.bin/holoseat serve --simulate', { cwd });
  await simulates(t, it, simulator);

  it.write(`${cwd}/readme.js`, it.manual.block('README.md', 'js'));
  const game = it.background('node readme.js', { cwd });
  await t.resolves(game.prints(/^[1-9][\d.]*$/m), "the README's game prints the cadence");
  await Promise.all([game.stop(), simulator.stop()]);

  it.write(`${cwd}/game.ts`, GAME);
  const flags = '--strict --noEmit --skipLibCheck --module nodenext --target es2022';
  await t.resolves(it.sh(`${it.clone}/node_modules/.bin/tsc ${flags} game.ts`, { cwd }), 'the client has its types');
  return cwd;
}

export default [
  [
    // First, because it fills the caches from which `npm start` installs where there is no network.
    /^npm ci$/,
    async (t, it) => {
      await it.run({}, ONLINE);
      t.match(await it.sh('holoseat --help'), /serve/, 'installs and builds');
    },
  ],
  [
    /^npm start\b/,
    async (t, it) => {
      if (it.text === 'npm start') await it.sh('git clean -xdffq');
      await simulates(t, it, it.launch(), /--port (\d+)/.exec(it.text)?.[1]);
    },
  ],
  [
    /^npm (install|run build)$/,
    async (t, it) => {
      await it.sh('rm -r dist/bin');
      await it.run();
      t.match(await it.sh('holoseat --help'), /serve/, 'builds');
      t.equal(await it.sh('git status --porcelain'), '', 'and changes no tracked file');
    },
  ],
  [
    /^npm pack$/,
    async (t, it) => {
      const tarball = `${it.clone}/${(await it.run()).trim().split('\n').at(-1)}`;
      const folder = await usedByGame(t, it, (options) => it.sh(`npm install --omit=optional ${tarball}`, options));
      t.notOk(it.has(`${folder}/node_modules/onoff`), 'with no hardware add-on at all');
    },
  ],
  [
    /^npm install path\/to\/holoseat$/,
    async (t, it) => {
      for (const source of [it.clone, `git+file://${it.clone}`])
        await usedByGame(t, it, (options) => it.run({ 'path/to/holoseat': source }, options));
    },
  ],
  [
    /^npm test -- FILE$/,
    async (t, it) =>
      t.match(await it.run({ FILE: 'test/sources/gpio/pins.test.js' }), /tests 1\n[^]*fail 0\n/, 'runs one'),
  ],
];

import { cpSync, rmSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import t from '../../support/tap.js';
import { Board, inProject } from './support/board.js';
import { bundleOf } from './support/bundles.js';

const NODE_OPTIONS = `--require "${inProject('test/appliance/update/support/steps.cjs')}"`;

// Two releases are in place, so that an install also prunes one.
const board = Board.make(t);
await board.boot();
await board.install(bundleOf('1.1.0'));
await board.install(bundleOf('1.2.0'));
await board.untilTidy();
cpSync(board.path('var'), board.path('var.start'), { recursive: true });

async function reset() {
  const undisturbed = (await board.version()) === '1.2.0';
  if (!undisturbed) await board.cutPower();
  rmSync(board.path('var'), { recursive: true });
  cpSync(board.path('var.start'), board.path('var'), { recursive: true });
  if (!undisturbed) await board.boot();
}

async function callsOf(args) {
  await reset();
  await board.update(args, { NODE_OPTIONS, STEP_LOG: board.write('calls') }).done;
  return board.read('calls').trim().split('\n').map(JSON.parse);
}

/** Kills the updater before each step that `wanted` picks, and gives the versions that ran afterwards. */
async function killEverywhere(t, args, wanted = () => true) {
  const steps = (await callsOf(args)).filter(({ name }) => name !== 'fsync');
  const versions = [];
  for (const [index, step] of steps.entries()) {
    if (!wanted(step, steps.slice(0, index + 1))) continue;
    await reset();
    const { signal } = await board.update(args, { NODE_OPTIONS, KILL_AT: index + 1 }).done;
    // A restart shows what the launcher makes of the remains; a gateway left running would hide it.
    await board.cutPower();
    const version = await board.boot();
    versions.push(version);

    // Even a refused bundle makes the next updater tidy up.
    await board.install(Buffer.from('junk')).catch(() => {});
    const { current, previous } = await board.status();
    t.strictSame(
      [signal, current.version, board.releases(), board.read('var/lib/holoseat/settings.json')],
      [
        'SIGKILL',
        version,
        [previous.id, current.id].filter((id) => id !== 'factory'),
        version === '1.3.0' ? 'written by 1.3.0' : 'as the rider left them',
      ],
      `before ${step.name} ${basename(step.path)}: ${version} runs`,
    );
  }
  return versions.filter((version, index) => version !== versions[index - 1]);
}

const installing = (name, habits) => [
  'install',
  board.write(name, bundleOf('1.3.0', { writes: 'settings.json', ...habits })),
];
/** A half-written draft of the state file is the same in every job, so only the install is killed amid each one. */
const notAmidDraft = ({ name, path }) => basename(path) !== 'state.new' || name === 'rename';
const good = installing('good.bundle');

t.test('killed at every step of an install, it leaves the old release, then the new', async (t) => {
  t.strictSame(await killEverywhere(t, good), ['1.2.0', '1.3.0']);
});

t.test('killed at every step of a failing trial, it leaves the old release', async (t) => {
  const crashing = installing('crashing.bundle', { crashes: true });
  const fromTrialOn = (step, soFar) => notAmidDraft(step) && soFar.some(({ name }) => name === 'execFile');
  t.strictSame(await killEverywhere(t, crashing, fromTrialOn), ['1.2.0']);
});

t.test('killed at every step of a rollback, it leaves the old release, then the previous', async (t) => {
  t.strictSame(await killEverywhere(t, ['rollback'], notAmidDraft), ['1.2.0', '1.1.0']);
});

t.test('whatever a rename makes visible is on the disk first, and the rename is before the next step', async (t) => {
  const calls = await callsOf(good);
  const unsynced = new Set();
  const published = [];
  for (const [index, { name, path, to }] of calls.entries()) {
    if (name === 'open' || name === 'mkdir') unsynced.add(path).add(dirname(path));
    if (name === 'writeFile') unsynced.add(path);
    if (name === 'fsync') unsynced.delete(path);
    if (name !== 'rename' || basename(to) === '.outgoing') continue;
    published.push(basename(to).split('-')[0]);
    t.strictSame(
      [...unsynced].filter((dirty) => dirty.startsWith(path)),
      [],
    );
    t.strictSame(calls[index + 1], { name: 'fsync', path: dirname(to) });
  }
  t.strictSame(published, ['1.3.0', 'state', 'state', 'state']);
  const ofDraft = calls.filter(({ path }) => basename(path) === 'state.new').map(({ name }) => name);
  t.strictSame(ofDraft, Array(3).fill(['open', 'writeFile', 'fsync', 'rename']).flat(), 'no step goes unseen');
});

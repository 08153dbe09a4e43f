import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { tempFolder } from '../support/folder.js';
import t from '../support/tap.js';

const COMMAND = [fileURLToPath(new URL('../../dist/bin/holoseat.js', import.meta.url)), 'replay'];
const folder = tempFolder();
const replay = (...args) => spawnSync(process.execPath, [...COMMAND, ...args], { cwd: folder, encoding: 'utf8' });
const eventsOf = (...args) =>
  replay(...args, '--json')
    .stdout.trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
const save = (name, content) => writeFileSync(join(folder, name), content);

// Two turns at 100 rpm, from the first second on.
const edges = Array.from({ length: 72 }, (_, edge) => `${1 + edge / 60},${(edge + 1) % 2},1`);
save('ride.csv', ['time,speed,direction', '0,0,1', ...edges].join('\n'));

t.test('--json prints each change, on past the end of the trace', async (t) => {
  const events = eventsOf('ride.csv');
  t.strictSame(
    [...events.slice(0, 2), ...events.slice(-2)],
    [
      { ms: 1000.7, held: ['w'] },
      { ms: 1017.4, cadence: 100 },
      { ms: 2293.3, held: [] },
      { ms: 2293.3, cadence: 0 },
    ],
  );
});

t.test('the options set the ring, the direction and the actions', async (t) => {
  const side = (...responses) => ({ hid: 'keyboard', responses });
  const reverse = side({ triggerCadence: 0, actions: ['KeyS'] }, { triggerCadence: 180, actions: ['Shift', 'KeyS'] });
  save('sprint.json', JSON.stringify({ name: 'sprint', forward: side(), reverse }));
  const events = eventsOf('ride.csv', '--pulses-per-turn', '9', '--invert-direction', '--configuration', 'sprint.json');
  t.fits(events.slice(0, 3), [{ held: ['KeyS'] }, { held: ['Shift', 'KeyS'] }, { cadence: -200 }]);
});

t.test('the pulses a turn may have decimals', async (t) => {
  save('flywheel.csv', `${1 / 5.317}\n`.repeat(40));
  for (const pulses of ['5.317', '5,317'])
    t.equal(eventsOf('flywheel.csv', '--pulses-per-turn', pulses)[1].cadence, 60);
});

t.test('the summary describes the ride and points out a dropout', async (t) => {
  save('reed.csv', `${'0.05\n'.repeat(36)}0.4\n${'0.05\n'.repeat(35)}`);
  const { stdout } = replay('reed.csv');
  t.match(
    stdout,
    /Sensor +reed switch, 18 pulses a turn\nEdges +72 counted, 0 rejected, 0 missed\nPedalling .* 4.0 turns/,
  );
  t.match(stdout, /top 67 rpm.*\nHeld w .* in 2 presses\nShort breaks +1, at 2.0 s\n$/);
  t.match(replay('reed.csv', '--pulses-per-turn', '1').stdout, /check --pulses-per-turn/);
});

t.test('the gaps between taps are not taken for dropouts', async (t) => {
  const forward = { hid: 'keyboard', responses: [{ triggerCadence: 0, actions: ['w'], tapsPerTurn: 2 }] };
  save('taps.json', JSON.stringify({ name: 'taps', forward, reverse: forward }));
  save('steady.csv', '0.05\n'.repeat(72));
  const { stdout } = replay('steady.csv', '--configuration', 'taps.json');
  t.match(stdout, /Held w .* in 9 presses\nShort breaks +not counted, since the configuration taps\n$/);
});

t.test('the summary names mains hum', async (t) => {
  save('hum.csv', '0.02\n'.repeat(100));
  t.match(replay('hum.csv').stdout, /top 0 rpm.*\nShort breaks +none\nThe speed pin picked up mains hum/);
});

t.test('a failure is one line, with no partial output', async (t) => {
  save('late-fault.csv', ['time,speed,direction', '0,0,1', ...edges, '0.5,1,1'].join('\n'));
  for (const [args, message] of [
    [['late-fault.csv', '--json'], 'late-fault.csv: line 75: time goes back'],
    [['nowhere.csv'], 'nowhere.csv: no such file'],
    [['.'], 'is a folder'],
    [[], 'no trace given'],
    [['ride.csv', '--pulses-per-turn', '0'], '--pulses-per-turn must be at least 1'],
    [['ride.csv', '--configuration', 'ride.csv'], /ride.csv: .*JSON/],
  ]) {
    const { status, stdout, stderr } = replay(...args);
    t.strictSame([status, stdout, stderr.split('\n').length], [1, '', 2]);
    t.match(stderr, new RegExp(message));
  }
});

t.test('a reader that leaves early is no error', async (t) => {
  save('long.csv', '0.3\n0.4\n'.repeat(20_000));
  const child = spawn(process.execPath, [...COMMAND, 'long.csv', '--json', '--pulses-per-turn', '2'], { cwd: folder });
  child.stdout.once('data', () => child.stdout.destroy());
  t.strictSame(await Promise.all([text(child.stderr), once(child, 'exit')]), ['', [0, null]]);
});

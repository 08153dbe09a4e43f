import { readFileSync } from 'node:fs';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { WebSocketServer } from 'ws';
import { connect, Holoseat, HoloseatError } from 'holoseat/client';
import { keys } from '../support/clients.js';
import { runProgram, startSimulator } from '../support/gateway.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

const gateway = await startSimulator(t);

t.test('events start with their present value, and commands give their answer or refusal', async (t) => {
  const seat = await connect(gateway.url);
  t.teardown(() => seat.close());
  const heard = [];
  const stopListening = seat.on('enabled', ({ state }) => heard.push(state));
  seat.on('held', ({ actions }) => heard.push(actions.join('+')));
  await until(() => heard.length === 2);
  await seat.setConfiguration(keys('mine', ['shift', 'up']));
  await seat.call('set_simulator', { cadence: 60 });
  await until(() => heard.length === 3 && seat.cadence > 0);
  await seat.setEnabled(false);
  await until(() => heard.includes('disabled'));
  t.strictSame([heard.slice(0, 3), heard.at(-1)], [['enabled', '', 'shift+up'], 'disabled']);
  stopListening();
  await seat.setEnabled(true);
  await until(() => heard.at(-1) === 'shift+up');
  t.equal(heard.lastIndexOf('enabled'), 0);

  t.equal((await seat.call('save_profile', { name: 'a/b?' })).name, 'a/b?');
  t.match(await seat.call('get_trace'), /^time,speed,direction/);
  const refusal = await seat.call('set_stepsize', { stepsize: 9 }).catch((error) => error);
  t.type(refusal, HoloseatError);
  t.fits(refusal, { code: 'invalid', details: { field: 'stepsize' } });
  await t.rejects(seat.call('delete_pairings', { id: '' }), { code: 'invalid' }, 'an empty id does not mean all');
});

t.test('pairing', async (t) => {
  const seat = new Holoseat(gateway.url);
  const token = seat.pair('game');
  await until(async () => (await gateway.get('/api/simulator')).led === 'blink');
  await seat.call('press_button', { hold: true });
  t.equal(await token, seat.token);
  t.fits(await gateway.get('/api/pairings'), { pairings: [{ name: 'game' }] });
});

t.test('the examples in the manual print cadence', async (t) => {
  const RUNNERS = {
    js: [process.execPath, '--input-type=module', '-e'],
    python: ['/usr/bin/python3', '-u', '-c'],
    sh: ['sh', '-ec'],
  };
  const root = new URL('../../', import.meta.url);
  const manual = ['README.md', 'docs/clients.md'].map((page) => readFileSync(new URL(page, root), 'utf8')).join('');
  const examples = [...manual.matchAll(/^```(js|python|sh)\n([^]*?)^```/gm)].filter(([, , code]) =>
    code.includes('127.0.0.1:8080'),
  );
  t.strictSame(new Set(examples.map(([, language]) => language)), new Set(Object.keys(RUNNERS)));
  await gateway.pedal(60);
  for (const [, language, code] of examples) {
    const [program, ...args] = RUNNERS[language];
    const child = spawn(program, [...args, code.replaceAll('127.0.0.1:8080', new URL(gateway.url).host)], {
      cwd: root,
    });
    t.teardown(() => child.kill());
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
    await until(() => /\b(5\d|6\d)\b/.test(output) && (language !== 'sh' || child.exitCode !== null), code);
    child.kill();
    t.notMatch(output, /error/i, code.split('\n')[0]);
  }
});

t.test('it loads no native add-on', async (t) => {
  const script = "await import('holoseat/client'); console.log(process.report.getReport().sharedObjects.join())";
  const { stdout } = await runProgram([process.execPath, '--input-type=module', '-e', script], {
    cwd: import.meta.dirname,
  });
  t.match(stdout, /libc/);
  t.notMatch(stdout, /\.node\b/);
});

t.test('a server that does not greet is an error, not a crash or a wait without end', async (t) => {
  const busy = { event_name: 'message', data: { type: 'controller_error', message: 'too many requests' } };
  for (const frame of ['hello', '{"type":"hot"}', JSON.stringify(busy)]) {
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    t.teardown(() => server.close());
    server.on('connection', (socket) => socket.on('message', () => socket.send(frame)).send(frame));
    await once(server, 'listening');
    await t.rejects(connect(`127.0.0.1:${server.address().port}`), /is not a Holoseat/, frame);
  }
});

t.test('a unit that falls silent or goes gives cadence 0, and the client returns by itself', async (t) => {
  const seat = await connect(gateway.url);
  t.teardown(() => seat.close());
  await seat.call('activate_profile', { name: 'wasd' });
  let held;
  seat.on('held', ({ actions }) => (held = actions));
  await until(() => seat.cadence > 0 && held?.length);
  gateway.child.kill('SIGSTOP');
  await until(() => !seat.connected);
  t.strictSame([seat.cadence, held], [0, []]);

  await gateway.stop('SIGKILL');
  await t.rejects(connect(gateway.url), /does not answer .*ECONNREFUSED/);
  const again = await startSimulator(t, [], { port: new URL(gateway.url).port });
  await again.pedal(-60);
  t.ok(await until(() => seat.connected && seat.cadence < 0));
});

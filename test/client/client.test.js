import { readFileSync } from 'node:fs';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { inspect } from 'node:util';
import { WebSocketServer } from 'ws';
import { connect, Holoseat, HoloseatError } from 'holoseat/client';
import { Locator } from '#gateway/client/locator.js';
import { keys, pair } from '../support/clients.js';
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

t.test('use lasts as long as the client, and a refusal leaves the one before', async (t) => {
  const live = async () => (await gateway.get('/api/configuration')).configuration.name;
  await gateway.api('POST', '/api/profiles/arrows/activate');
  const seat = new Holoseat(gateway.url);
  t.teardown(() => seat.close());
  const complaints = [];
  seat.on('message', ({ type, message }) => type === 'controller_error' && complaints.push(message));
  await seat.use('noop');
  await seat.use('misspelt');
  await seat.connect();
  await until(async () => (await live()) === 'noop');
  t.fits(complaints.splice(0), [/misspelt/], 'with no connection, the refusal is an event');

  const mine = keys('mine', ['x']);
  await seat.use(mine);
  t.equal(await live(), 'mine');
  mine.name = 'edited afterwards';
  await t.rejects(seat.use('absent'), { name: 'HoloseatError', code: 'not_found', message: /absent/ });
  t.fits(await seat.use(keys('bad', ['no such key'])).catch((error) => error), {
    code: 'invalid',
    message: /no such key/,
    details: { field: 'configuration.forward.responses[0].actions[0]' },
  });
  await t.rejects(seat.use(undefined), { code: 'invalid' });
  t.strictSame([await live(), complaints], ['mine', []]);

  seat.close();
  await until(async () => (await live()) === 'arrows');
  await seat.connect();
  t.ok(await until(async () => (await live()) === 'mine'));
  const cutOff = seat.use('noop');
  seat.close();
  await t.resolves(cutOff, 'a lost connection ends the wait');
  await until(async () => (await live()) === 'arrows');
});

t.test('pairing', async (t) => {
  const seat = new Holoseat(gateway.url);
  const token = seat.pair('game');
  await until(async () => (await gateway.get('/api/simulator')).led === 'blink');
  await seat.call('press_button', { hold: true });
  t.equal(await token, seat.token);
  t.fits(await gateway.get('/api/pairings'), { pairings: [{ name: 'game' }] });
});

t.test('only a call that names nothing revokes all', async (t) => {
  const seat = new Holoseat(gateway.url);
  const names = async () => (await gateway.get('/api/pairings')).pairings.map(({ name }) => name);
  const lost = [{ id: undefined }, { name: undefined }, { id: undefined, name: undefined }, { Id: undefined }];
  for (const input of [...lost, { id: null }, { name: () => 'game' }, null, '', 7, [], Promise.resolve({ id: 'a' })]) {
    await t.rejects(seat.call('delete_pairings', input), { code: 'invalid' }, inspect(input));
  }
  t.strictSame(await names(), ['game']);
  await t.rejects(seat.call('save_profile', { name: null }), { code: 'invalid' }, 'null is no name');

  await pair(gateway, 'second');
  await seat.call('delete_pairings', { id: undefined, name: 'second' });
  t.strictSame(await names(), ['game']);
  await seat.call('delete_pairings');
  t.strictSame(await names(), []);
  await pair(gateway, 'third');
  await seat.call('delete_pairings', {});
  t.strictSame(await names(), []);
});

t.test('the examples in the manual print cadence, and press no key while they run', async (t) => {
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
    if (language !== 'sh') await gateway.holds();
    child.kill();
    await until(async () => (await gateway.get('/api/simulator')).hid.keys.length > 0, 'the keys to be back');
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

t.test('a gateway that gives no id is believed only where mDNS finds that id', async (t) => {
  const found = new Locator(gateway.url, 'mine', async () => gateway.url);
  t.equal(await found.locate(), gateway.url);
  for (const search of [async () => undefined, undefined]) {
    await t.rejects(new Locator(gateway.url, 'mine', search).locate(), /another server is at .* mine was not found/);
  }
});

t.test('a unit that falls silent or goes gives cadence 0, and the client returns by itself', async (t) => {
  const seat = await connect(gateway.url);
  t.teardown(() => seat.close());
  await seat.use('arrows');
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
  await t.resolves(again.holds('ArrowDown'), 'with what it uses');
});

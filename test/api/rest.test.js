import { writeFileSync } from 'node:fs';
import { WASD } from '#gateway/protocol/configuration.js';
import { keys, socketIoClient } from '../support/clients.js';
import { tempFolder } from '../support/folder.js';
import { holoseat, runProgram, startSimulator } from '../support/gateway.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

const gateway = await startSimulator(t);
const { api, get } = gateway;
const action = (input, more) => ({ device: 'keyboard', input, command: 'hold', end: 'release', ...more });
const refused = async (t, answer, status, error) => t.fits(await answer, { status, body: { error } }, String(error));
t.beforeEach(() => api('PUT', '/api/configuration', { configuration: {} }));

t.test('/api/main', async (t) => {
  t.strictSame(await get('/api/main/devicename'), { deviceName: 'Holoseat' });
  t.strictSame(Object.keys(await get('/api/main/version')), ['hwVer', 'fwVer', 'hspVer', 'swVer']);
  t.strictSame(await get('/api/main/cadence'), { cadence: 0, level: 0 });
  const puts = [
    ['enabled', { enabled: 'False' }, { enabled: false, state: 'disabled' }],
    ['enabled', { enabled: 1, state: 'whatever' }, { enabled: true, state: 'enabled' }],
    ['stepsize', { stepsize: 4 }, { stepsize: 4 }],
    ['profile', { profile: 'Skyrim' }, { profile: 'Skyrim' }],
  ];
  for (const [route, body, answer] of puts) {
    t.strictSame(
      [(await api('PUT', `/api/main/${route}`, body)).body, await get(`/api/main/${route}`)],
      [answer, answer],
    );
  }
  await refused(t, api('PUT', '/api/main/stepsize', { stepsize: 5 }), 400, /^stepsize must be at most 4/);
  await refused(t, api('PUT', '/api/main/profile', { profile: 'x*' }), 400, /^profile must not end in \*/);
});

t.test('the profile name marks edits, and an empty one holds back events', async (t) => {
  const client = socketIoClient(t, gateway.url);
  await client.greeted();
  await api('PUT', '/api/forward', action('w'));
  t.strictSame(await get('/api/main/profile'), { profile: 'wasd' });
  await api('PUT', '/api/forward', action('e'));
  t.strictSame(await get('/api/main/profile'), { profile: 'wasd*' });
  await client.settled();
  await api('PUT', '/api/main/profile', { profile: '' });
  await api('PUT', '/api/forward', action('i'));
  await api('PUT', '/api/reverse', action('k'));
  t.strictSame(await client.settled(), []);
  await api('PUT', '/api/main/profile', { profile: 'ijkl' });
  t.strictSame(await client.settled(), [['configuration', { configuration: keys('ijkl', ['i'], ['k']) }]]);
});

for (const [side, key] of [
  ['forward', 'w'],
  ['reverse', 's'],
]) {
  t.test(`/api/${side}`, async (t) => {
    const [walk, sprint] = [`/api/${side}`, `/api/${side}/sprint`];
    t.strictSame(await get(walk), action(key));
    await refused(t, api('GET', sprint), 404, /no sprint response/);
    t.strictSame(
      (await api('PUT', sprint, action(['shift', key]))).body,
      action(['shift', key], { triggerCadence: 90 }),
    );
    await gateway.pedal(side === 'forward' ? 120 : -120);
    await gateway.holds('ShiftLeft', `Key${key.toUpperCase()}`);
    await gateway.pedal(0);

    await refused(t, api('PUT', walk, action(key, { triggerCadence: 90 })), 400, /^triggerCadence must be below 90/);
    await refused(t, api('PUT', sprint, action(key, { triggerCadence: 0 })), 400, /^triggerCadence must be above 0/);
    await refused(t, api('PUT', walk, action('left', { device: 'mouse' })), 400, /^device must be "keyboard"/);
    await refused(t, api('PUT', walk, action('warp')), 400, /^input "warp" is not a keyboard action/);
    await refused(t, api('PUT', walk, action(key, { command: 'tap' })), 400, /^command must be /);
    await api('DELETE', sprint);
    t.strictSame(await get('/api/configuration'), { configuration: WASD }, 'the refusals changed nothing');

    t.fits((await api('PUT', walk, { device: 'joypad', input: 'stick_up' })).body, { device: 'joypad' });
    await api('DELETE', walk);
    await refused(t, api('GET', walk), 404, /has no response/);
    await refused(t, api('PUT', sprint, action(key)), 409, /first/);
  });
}

t.test('profiles', async (t) => {
  const names = async () => (await get('/api/profiles')).profiles.map(({ name }) => name);
  const builtIn = [
    'wasd',
    'noop',
    'arrows',
    'walk-and-sprint',
    'analog stick',
    'pad',
    'pad while pedalling',
    'racing throttle',
    'toggle-run',
    'tap-to-move',
    'pause film',
  ];
  t.strictSame(await names(), builtIn);
  for (const name of ['<b>é/ü?</b>', '__proto__', '../up']) {
    const path = `/api/profiles/${encodeURIComponent(name)}`;
    await api('POST', path, { configuration: keys('another name', ['x']) });
    t.strictSame(await get(path), { name, builtIn: false, configuration: keys(name, ['x']) });
    await api('POST', `${path}/activate`);
    t.strictSame(await get('/api/configuration'), { configuration: keys(name, ['x']) });
    await api('DELETE', path);
    await refused(t, api('GET', path), 404, /no profile named/);
  }
  t.strictSame((await api('POST', '/api/profiles/bare', keys('bare', ['b']))).body.configuration, keys('bare', ['b']));
  t.strictSame((await api('POST', '/api/profiles/live')).body.configuration, keys('live', ['x']));
  await refused(t, api('POST', '/api/profiles/typo', { configuraton: WASD }), 400, /^configuration/);
  await refused(t, api('POST', '/api/profiles/wasd', { configuration: WASD }), 409, /built-in/);
  await refused(t, api('DELETE', '/api/profiles/noop'), 409, /built-in/);

  const answers = await Promise.all(Array.from({ length: 99 }, (_, i) => api('POST', `/api/profiles/p${i}`)));
  t.fits(
    answers.filter(({ status }) => status !== 200),
    [{ status: 409, body: { error: /limit of 100/ } }],
  );
  t.equal((await names()).length, builtIn.length + 100);
  t.equal((await api('POST', '/api/profiles/live')).status, 200, 'one can still be replaced');
});

t.test('defaults', async (t) => {
  const factory = { enabled: true, stepsize: 2, forward: 'w', reverse: 's' };
  await refused(t, api('POST', '/api/defaults', { ...factory, forward: 'warp' }), 400, /^forward "warp"/);
  await refused(
    t,
    api('POST', '/api/defaults', { ...factory, profile: 'none' }),
    400,
    /^profile "none" does not exist/,
  );
  t.strictSame(await get('/api/defaults'), factory);
  const chosen = { ...factory, profile: 'live' };
  const answers = await Promise.all([1, 2].map(() => api('POST', '/api/defaults', { ...chosen, enabled: 'True' })));
  t.fits(
    answers.sort((a, b) => a.status - b.status),
    [{ body: chosen }, { status: 429, headers: { 'retry-after': /^[1-5]$/ } }],
  );
  await refused(t, api('DELETE', '/api/profiles/live'), 409, /change the defaults first/);
  await until(async () => (await api('DELETE', '/api/defaults')).status === 200);
  t.strictSame(await get('/api/defaults'), factory);
});

t.test('requests as people send them', async (t) => {
  const utf16 = Buffer.from('\uFEFF{"stepsize":\r\n3}', 'utf16le');
  t.strictSame((await api('PUT', '/api/main/stepsize', utf16)).body, { stepsize: 3 });
  const curl = await runProgram([
    'curl',
    '-s',
    '--http2',
    '-X',
    'PUT',
    '-d',
    '{"stepsize":1}',
    `${gateway.url}/api/main/stepsize`,
  ]);
  t.equal(curl.stdout, '{"stepsize":1}', 'as a form, and with an offer of HTTP/2');
  await refused(t, api('PUT', '/api/main/stepsize', '{\nstepsize: 1}'), 400, /^the body is not valid JSON at line 2/);
  await refused(t, api('PUT', '/api/main/stepsize', '[1]'), 400, /must be a JSON object/);
  await refused(t, api('PUT', '/api/main/stepsize'), 400, /^stepsize is missing/);
  await refused(t, api('PUT', '/api/main/profile', { profile: 'x'.repeat(17_000) }), 413, /16 KiB/);
  await refused(t, api('GET', '/api/profiles/%ff'), 400, /url/);
  await refused(t, api('GET', '/api/nothing'), 404, /openapi/);
  for (const method of ['GET', 'PUT']) await refused(t, api(method, '/api/resistance'), 501, /no resistance control/);
  t.strictSame(await get('/api/debug'), { debug: false });
  await refused(t, api('PUT', '/api/debug/serial', { event_name: 'connect' }), 401, /--debug/);
});

t.test('the trace replays', async (t) => {
  const file = `${tempFolder()}/ride.csv`;
  const trace = await api('GET', '/api/sensor/trace');
  t.match(trace.headers['content-type'], /^text\/csv/);
  writeFileSync(file, trace.body);
  t.match((await holoseat('replay', file, '--json')).stdout, /"held":\["w"\][^]*"held":\["s"\]/);
});

import { once } from 'node:events';
import { io as io4 } from 'socket.io-client';
import io2 from 'socket.io-client-2';
import { io as io3 } from 'socket.io-client-3';
import WebSocket from 'ws';
import { FIRMWARE_VERSION } from '#gateway/outputs/feather/virtual.js';
import { WASD } from '#gateway/protocol/configuration.js';
import { keys, socketIoClient, wsClient } from '../support/clients.js';
import { runProgram, startSimulator } from '../support/gateway.js';
import t from '../support/tap.js';

const gateway = await startSimulator(t);
// Opened first and judged last, so that its 5 s cost nothing.
const lingering = new WebSocket(`${gateway.url.replace('http', 'ws')}/socket.io/?EIO=4&transport=websocket`, {
  origin: 'http://game.example',
});
const lingeringHeard = [];
lingering.on('open', () => lingering.send('40')).on('message', (packet) => lingeringHeard.push(String(packet)));
const lingeringClosed = once(lingering, 'close');

const GREETING = [
  ['message', { type: 'controller_version', message: { device: 'Holoseat', hwVer: '1', fwVer: FIRMWARE_VERSION } }],
  ['enabled', { state: 'enabled' }],
  ['cadence', { cadence: 0 }],
  ['configuration', { configuration: WASD }],
];

const CLIENTS = {
  'Socket.io 2': (t) => socketIoClient(t, gateway.url, {}, io2),
  'Socket.io 3': (t) => socketIoClient(t, gateway.url, {}, io3),
  'Socket.io 4': (t) => socketIoClient(t, gateway.url, {}, io4),
  'Socket.io 4, polling only': (t) => socketIoClient(t, gateway.url, { transports: ['polling'] }),
  '/ws': (t) => wsClient(t, gateway.url),
};

for (const [name, connect] of Object.entries(CLIENTS)) {
  t.test(`${name} completes the protocol`, async (t) => {
    const other = socketIoClient(t, gateway.url);
    await other.greeted();
    const client = connect(t);
    t.strictSame(await client.greeted(), GREETING);
    t.strictSame(await other.settled(), [], 'the greeting is for the newcomer alone');

    for (const data of [{ enabled: 'False' }, { enabled: 0 }, '{"enabled":1}', { enabled: true }])
      client.send('set_enabled', data);
    client.send('set_configuration', { configuration: keys('mine', ['Up']) });
    client.send('set_configuration', JSON.stringify({ configuration: keys('mine', ['Up']) }));
    client.send('set_configuration', { configuration: {} });
    const changes = [
      ['enabled', { state: 'disabled' }],
      ['enabled', { state: 'enabled' }],
      ['configuration', { configuration: keys('mine', ['Up']) }],
      ['configuration', { configuration: WASD }],
    ];
    t.strictSame(await client.settled(), changes, 'a change is one event, and no change is none');
    t.strictSame(await other.settled(), changes);

    const refusals = [
      ['set_enabled', { enabled: 'perhaps' }, /^enabled must be true or false/],
      ['set_enabled', undefined, /^enabled is missing/],
      ['set_enabled', '{"enabled":', /^data is not valid JSON/],
      [
        'set_configuration',
        { configuration: keys('x', ['warp']) },
        /^configuration.forward.responses\[0\].actions\[0\]/,
      ],
      ['set_configuration', { configuration: keys('x'.repeat(17_000), ['w']) }, /16 KiB/],
      ['set_resistance', { resistance: 3 }, /no resistance control/],
      ['toString', {}, /^event_name "toString" is not known/],
    ];
    for (const [event, data, message] of refusals) {
      client.send(event, data);
      t.fits(await client.error(), message);
    }
    t.strictSame(await other.settled(), [], 'refusals go to the sender alone, and change nothing');

    await gateway.pedal(-90);
    await client.next('cadence', ({ cadence }) => cadence < -30);
    await gateway.pedal(0);
    await gateway.holds();
    t.strictSame((await client.settled()).at(-1), ['cadence', { cadence: 0 }], 'cadence ends on an explicit 0');
  });
}

for (const [name, connect] of Object.entries(CLIENTS).filter(([name]) => name !== '/ws')) {
  t.test(`${name} has its acknowledgements answered`, async (t) => {
    const client = connect(t);
    await client.greeted();
    const ask = async (...message) => {
      const answers = [];
      client.socket.emit(...message, (...answer) => answers.push(answer));
      const events = (await client.settled()).map(([name]) => name);
      return { answers, events };
    };
    t.strictSame(await ask('get_device_name'), { answers: [[{ deviceName: 'Holoseat' }]], events: ['reply'] });
    t.fits(await ask('set_enabled', { enabled: true }), { answers: [[{ state: 'enabled' }]], events: [] });
    t.strictSame(await ask('set_enabled', {}), {
      answers: [[{ code: 'invalid', error: 'enabled is missing', field: 'enabled' }]],
      events: ['message'],
    });
    t.fits(await ask('nonsense', 1, 2), { answers: [[{ code: 'not_found' }]] });
    t.fits(await ask('subscribe', { topics: [] }), { answers: [[{ topics: [] }]] });
  });
}

t.test("Debian's python3-socketio completes the protocol", async (t) => {
  const { stdout, stderr } = await runProgram(['/usr/bin/python3', `${import.meta.dirname}/protocol.py`, gateway.url]);
  t.strictSame(
    JSON.parse(stdout || 'null'),
    [
      ...GREETING,
      ['enabled', { state: 'disabled' }],
      ['enabled', { state: 'enabled' }],
      ['configuration', { configuration: { ...WASD, name: 'python' } }],
      ['configuration', { configuration: WASD }],
      ['message', { type: 'controller_error', message: 'enabled is missing' }],
    ],
    stderr,
  );
});

t.test('while the Feather is away', async (t) => {
  const client = socketIoClient(t, gateway.url);
  await client.greeted();
  await gateway.api('PUT', '/api/simulator', { plugged: false });
  t.strictSame(await client.next('enabled'), { state: 'disconnected' });
  t.fits(await gateway.api('GET', '/api/health'), {
    status: 503,
    body: { ok: false, link: { state: 'disconnected' } },
  });
  t.strictSame((await wsClient(t, gateway.url).greeted())[1], ['enabled', { state: 'disconnected' }]);

  client.send('set_enabled', { enabled: false });
  t.strictSame(await client.next('enabled'), { state: 'disconnected' });
  await gateway.pedal(60);
  await client.next('cadence', ({ cadence }) => cadence > 0);
  await gateway.api('PUT', '/api/simulator', { plugged: true });
  t.strictSame(await client.next('enabled'), { state: 'disabled' }, 'cadence flowed, and the change was taken');
  await gateway.holds();
  await gateway.api('POST', '/api/simulator/button');
  t.strictSame(await client.next('enabled'), { state: 'enabled' }, 'the button toggles');
  await gateway.holds('KeyW');
});

t.test('/ws addresses answers, and not broadcasts', async (t) => {
  const client = wsClient(t, gateway.url);
  await client.greeted();
  client.socket.send('{"event_name":"set_enabled","client_id":"game","data":{}}');
  await client.error();
  client.socket.send('not json');
  t.match(await client.error(), /^the message is not valid JSON/);
  client.socket.send(`{"event_name":"set_enabled","data":${'['.repeat(7000)}${']'.repeat(7000)}}`);
  t.match(await client.error(), /^data /);
  await gateway.pedal(0);
  await client.next('cadence', ({ cadence }) => cadence === 0);
  t.equal(client.messages.find(({ data }) => data.type === 'controller_error').client_id, 'game');
  t.strictSame(client.messages.at(-1), { event_name: 'cadence', data: { cadence: 0 } });
});

t.test('a refused client that stays connected is cut off', async (t) => {
  await lingeringClosed;
  t.fits(lingeringHeard, [/^0/, /^44.*needs pairing/]);
});

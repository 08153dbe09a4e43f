import { mock } from 'node:test';
import { setImmediate as settle } from 'node:timers/promises';
import { TICK_MS } from '#gateway/sources/direct-connect/connection.js';
import { isOwnTrainer } from '#gateway/sources/direct-connect/own-trainer.js';
import { Advertisements } from '#gateway/sources/direct-connect/search.js';
import { DirectConnectTransport } from '#gateway/sources/direct-connect/transport.js';
import { checkedChoice } from '#gateway/sources/wireless/device.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';
import { hex, notification, RIDING, startTrainer } from './mock-trainer.js';

// A connection's time passes only when a test says so.
mock.timers.enable({ apis: ['setInterval'] });
const tick = (count = 1) => mock.timers.tick(count * TICK_MS);

async function connect(t, device, { ownPort = () => undefined, signal = new AbortController().signal } = {}) {
  const heard = { values: [], closes: [] };
  const listener = {
    onValue: (uuid, value) => heard.values.push([uuid, Buffer.from(value)]),
    onClose: (reason) => heard.closes.push(reason),
  };
  const transport = new DirectConnectTransport({ host: '127.0.0.1', port: ownPort });
  const connection = await transport.connect(device, listener, signal);
  t.teardown(() => connection.close());
  return Object.assign(heard, { connection, closed: () => until(() => heard.closes[0]) });
}

t.test('a conversation, with answers that come a byte at a time', async (t) => {
  let sending = Promise.resolve();
  const send = (socket, bytes) => {
    for (const byte of bytes) sending = sending.then(() => settle(socket.write(Buffer.of(byte))));
  };
  const trainer = await startTrainer(t, { send });
  const { connection, values, closes } = await connect(t, `localhost:${trainer.port}`);
  t.strictSame(
    connection.characteristics.map(({ uuid }) => uuid),
    [0x2acc, 0x2ad2, 0x2ad6, 0x2ad9, 0x2ada],
    "a maker's own service, and one that is denied, are passed over",
  );
  const [range] = await Promise.all([connection.read(0x2ad6), connection.subscribe(0x2ad2)]);
  t.strictSame(range, hex('0a00 f000 0a00'));
  await t.rejects(connection.read(0x2ad2), { fault: 'refused' });

  const strays = [notification(0x2a5b, '02 0100 0004'), hex('01 03 63 00 0000'), hex('01 06 00 00 0001 ff')];
  trainer.write(Buffer.concat([...strays, notification(0x2ad2, RIDING)]));
  await until(() => values.length);
  t.strictSame([values, closes], [[[0x2ad2, hex(RIDING)]], []]);
});

for (const [what, act, message] of [
  ['hangs up', (trainer) => trainer.hangUp(), /closed the connection/],
  ['speaks another protocol', (trainer) => trainer.write('HTTP/1.1 400'), /cannot be read/],
  ['floods', (trainer) => trainer.write(Buffer.concat(Array(5000).fill(notification(0x2ad2, RIDING)))), /far more/],
]) {
  t.test(`a trainer that ${what} is lost`, async (t) => {
    const trainer = await startTrainer(t);
    const { connection, closed, closes, values } = await connect(t, trainer.device);
    await connection.subscribe(0x2ad2);
    act(trainer);
    t.fits(await closed(), { fault: 'lost', message });
    await t.rejects(connection.read(0x2ad6), { fault: 'lost' });
    t.equal(closes.length, 1);
    t.ok(values.length < 600, 'a flood is not decoded');
  });
}

t.test('a quiet trainer is kept while it answers, and lost once it is half open', async (t) => {
  const trainer = await startTrainer(t);
  const { connection, closes } = await connect(t, trainer.device);
  for (let round = 0; round < 4; round++) await (tick(8), connection.read(0x2ad6));
  t.strictSame(closes, []);
  trainer.answers = false;
  for (let ticks = 0; ticks < 17; ticks++) await settle(tick());
  t.fits(closes, [{ fault: 'lost', message: /stopped answering/ }]);
});

t.test('an attempt that fails leaves no connection', async (t) => {
  const trainer = await startTrainer(t);
  trainer.answers = false;
  const attempt = new AbortController();
  const connecting = connect(t, trainer.device, { signal: attempt.signal });
  await until(() => trainer.sockets.size === 1);
  attempt.abort();
  await t.rejects(connecting, { name: 'TransportError' });
  await until(() => trainer.sockets.size === 0);
  trainer.close();
  await t.rejects(connect(t, trainer.device), { fault: 'absent', message: /nothing listens/ });
});

t.test("the unit's own trainer", async (t) => {
  const trainer = await startTrainer(t);
  for (const host of ['127.0.0.1', 'localhost', '0.0.0.0', '[::ffff:127.0.0.1]', '[::ffff:7f00:1]'])
    await t.rejects(connect(t, `${host}:${trainer.port}`, { ownPort: () => trainer.port }), { fault: 'unsuitable' });
  t.equal(trainer.connections, 0);

  let port;
  const { closes } = await connect(t, trainer.device, { ownPort: () => port });
  port = trainer.port;
  tick();
  t.fits(closes, [{ fault: 'unsuitable' }], 'also when it is switched on during an attempt');

  const isOwn = (host, port, listensOn) => isOwnTrainer({ host, port }, { host: listensOn, port: () => 1 });
  t.strictSame(
    [isOwn('127.9.9.9', 1, '::'), isOwn('127.9.9.9', 1, '127.0.0.1'), isOwn('127.0.0.1', 2, '::')],
    [true, false, false],
  );
});

t.test('what a device may be', async (t) => {
  const checked = (kind, device) => checkedChoice({ kind, device }).device;
  t.equal(checked('bluetooth', ' c4-7c-8d-6a-12-3f\n'), 'C4:7C:8D:6A:12:3F');
  t.equal(checked('trainer', 'KICKR\x1b #1#22'), 'KICKR #1#22');
  for (const device of ['kickr', 'KICKR-1A.local.:1', '10.77.0.9', '::1', '[fe80::1%lan]:65535'])
    t.equal(checked('trainer', device), device);
  for (const device of [' ', 'a:0', 'a:65536', 'a:', 'http://a', 'a b', '10.1', '0x7f000001', '10.0.0.256', '[a]'])
    t.throws(() => checked('trainer', device), { details: { field: 'device' } }, device);
});

t.test('advertisements are pieced together', async (t) => {
  const type = '_wahoo-fitness-tnp._tcp.local';
  const name = `Bike\n1.${type}`;
  const heard = new Advertisements();
  const asked = () => heard.questions.map((question) => question.type);
  heard.take([{ type: 'PTR', name: type, data: name }], '10.77.0.5');
  heard.take([{ type: 'PTR', name: '_http._tcp.local', data: 'Other._http._tcp.local' }], '10.77.0.6');
  t.strictSame([asked(), heard.complete], [['SRV', 'TXT'], []]);
  const service = { type: 'SRV', name, data: { target: 'Bike.local', port: 7 } };
  heard.take([service, { type: 'A', name: 'bike.local', data: '127.0.0.1' }], '10.77.0.5');
  heard.take([{ type: 'TXT', name, data: [Buffer.from('a=b'), Buffer.from('Serial-Number=42')] }], '10.77.0.5');
  t.fits(heard.complete, [{ device: 'Bike 1#42', host: '10.77.0.5', port: 7 }], 'and cannot point at loopback');
  heard.take([{ ...service, ttl: 0 }], '10.77.0.5');
  t.strictSame([asked(), heard.complete], [[], []]);
});

// Real sockets, with the sweeps in virtual time.
import { once } from 'node:events';
import { mock } from 'node:test';
import { Gate } from '#gateway/api/access/gate.js';
import { Connections } from '#gateway/api/http/connections.js';
import { createHttp } from '#gateway/api/http/http.js';
import { headOf, rawClient } from '../support/refusals.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

async function start(t) {
  const app = await createHttp(new Gate({ mode: 'guarded', trustedHashes: [], guestHashes: [] }, () => []));
  const connections = new Connections();
  const onRequest = async ({ raw }) => connections.allowStream(raw);
  app.post('/plain', () => 'done');
  app.post('/stream', { onRequest }, () => 'done');
  app.get('/waiting', () => new Promise(() => {}));
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  mock.timers.enable({ apis: ['setInterval'] });
  connections.watch(app.server);
  const accepted = [];
  app.server.on('connection', (socket) => accepted.push(socket));
  t.teardown(async () => {
    accepted.forEach((socket) => socket.destroy());
    await once(app.server.close(), 'close');
    mock.timers.reset();
  });
  /** A client whose `served` is the server's end, and whose `send` waits until the server has the bytes. */
  async function open(text, options) {
    const client = rawClient(url, '', options);
    [client.served] = await once(app.server, 'connection');
    client.send = async (bytes) => {
      const wanted = client.served.bytesRead + bytes.length;
      client.write(bytes);
      await until(() => client.served.destroyed || client.served.bytesRead === wanted);
    };
    await client.send(text);
    return client;
  }
  return { server: app.server, open, pass: (seconds) => mock.timers.tick(seconds * 1000) };
}

const post = (path, bytes, headers) => headOf(`POST ${path}`, { 'Content-Length': bytes, ...headers });

t.test('a steady stream may take any time, but a stalled one and a slow request end', async (t) => {
  const { server, open, pass } = await start(t);
  t.strictSame([server.requestTimeout, server.headersTimeout], [0, 60_000], 'Node times the headers alone');
  const steady = await open(post('/stream', 41));
  const stalled = await open(post('/stream', 41));
  const slow = await open(post('/plain', 41));
  const refused = await open(post('/stream', 41, { Origin: 'http://game.example' }));
  const waiting = await open(headOf('GET /waiting'));
  const ended = () => [stalled, slow, refused].map(({ served }) => served.destroyed);
  for (let step = 1; step <= 40; step++) {
    for (const client of [steady, slow, refused]) await client.send(' ');
    pass(20);
    if (step === 3) t.strictSame(ended(), [false, false, false], 'after 60 s');
    if (step === 4) t.strictSame(ended(), [true, true, true], 'after 80 s');
  }
  await steady.send('1');
  t.match(await until(() => steady.heard), /^HTTP\/1.1 200 /, 'after 800 s');
  t.match(await until(() => stalled.heard), /^HTTP\/1.1 408 .*"the body stalled for 60 s/s);
  t.match(await until(() => slow.heard), /^HTTP\/1.1 408 .*"the body did not arrive within 60 s/s);
  t.strictSame(refused.heard.match(/HTTP\/1.1 \d+/g), ['HTTP/1.1 401']);
  t.equal(waiting.served.destroyed, false, 'a slow answer is not held against its caller');
});

t.test('an address keeps its newest 64 idle connections', async (t) => {
  const { open, pass } = await start(t);
  const others = [await open('', { localAddress: '127.0.0.2' }), await open(headOf('GET /waiting'))];
  const used = await open(post('/plain', 0));
  await until(() => used.heard);
  const crowd = [used];
  while (crowd.length < 70) crowd.push(await open(''));
  const closed = () => [...crowd, ...others].flatMap(({ served }, i) => (served.destroyed ? [i] : []));
  pass(2);
  t.strictSame(closed(), [], 'a burst has time to speak');
  pass(2);
  t.strictSame(closed(), [0, 1, 2, 3, 4, 5]);
});

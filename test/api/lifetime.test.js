// The network's transports and the main thread's side of them in one process, with a handler that uses its connection.
import { EventEmitter } from 'node:events';
import { mock } from 'node:test';
import io2 from 'socket.io-client-2';
import { io as io3 } from 'socket.io-client-3';
import { Gate } from '#gateway/api/access/gate.js';
import { createHttp } from '#gateway/api/http/http.js';
import { addRest } from '#gateway/api/http/rest.js';
import { Clients } from '#gateway/api/sockets/clients.js';
import { attachSocketIo } from '#gateway/api/sockets/socket-io.js';
import { addWebSocket } from '#gateway/api/sockets/websocket.js';
import { RemoteController } from '#gateway/api/thread/remote.js';
import { Requests } from '#gateway/api/thread/requests.js';
import { Dispatcher } from '#gateway/controller/dispatcher.js';
import { socketIoClient, wsClient } from '../support/clients.js';
import { http } from '../support/gateway.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

const signals = [];
const dispatcher = new Dispatcher({
  connect: () => ({ events: [{ event_name: 'configuration', data: {} }] }),
  get_debug: () => ({}),
  get_ride: (_, { connection }) => ({ count: signals.push(connection) }),
});
const port = new EventEmitter();
const requests = new Requests(dispatcher, (message) => port.emit('message', message));
port.postMessage = (message) => {
  if (message.kind === 'run') requests.take(message);
  if (message.kind === 'closed') requests.close(message.connectionId);
};
const controller = new RemoteController(port);
const gate = new Gate({ mode: 'guarded', trustedHashes: [], guestHashes: [] }, () => []);
const clients = new Clients(gate, controller);
controller.listen(({ connectionId }) => clients.watch(connectionId));
const app = await createHttp(gate);
await addWebSocket(app, clients);
addRest(app, controller);
const closeSocketIo = attachSocketIo(app.server, gate, clients);
const url = await app.listen({ host: '127.0.0.1', port: 0 });

mock.timers.enable({ apis: ['setInterval'] });
const add = clients.add.bind(clients);
let answeredProbes = 0;
clients.add = (peer) => {
  const connection = add(peer);
  const { heard } = connection;
  return Object.assign(connection, { heard: () => (answeredProbes++, heard()) });
};

async function signalOf(client) {
  client.send('get_ride');
  await client.next('reply');
  return signals.at(-1);
}

const TRANSPORTS = { '/ws': (t) => wsClient(t, url) };
for (const [version, io] of Object.entries({ 2: io2, 3: io3, 4: undefined })) {
  for (const transport of ['websocket', 'polling']) {
    TRANSPORTS[`Socket.io ${version} by ${transport}`] = (t) => socketIoClient(t, url, { transports: [transport] }, io);
  }
}

function freeze({ socket }) {
  const transport = socket.io?.engine.transport;
  if (transport?.name === 'polling') transport.doPoll = () => {};
  else (transport?.ws ?? socket)._socket.pause();
  return () => (transport?.ws ?? socket)._socket?.resume();
}

for (const [name, connect] of Object.entries(TRANSPORTS)) {
  t.test(name, async (t) => {
    const [leaving, dying, resting] = [connect(t), connect(t), connect(t)];
    for (const client of [leaving, dying, resting]) await client.greeted();
    const [left, died] = [await signalOf(leaving), await signalOf(dying)];
    t.equal(await signalOf(leaving), left, 'a connection has one signal');
    leaving.close();
    await until(() => left.aborted);

    const wake = freeze(resting);
    for (let second = 0; second < 10; second++) {
      const before = answeredProbes;
      mock.timers.tick(1000);
      await until(() => answeredProbes > before);
    }
    t.equal(died.aborted, false, 'a peer that answers probes stays');
    t.teardown(freeze(dying));
    mock.timers.tick(6000);
    t.equal(died.aborted, true, 'and a silent one goes within 6 s');
    wake();
    const count = signals.length;
    resting.send('get_ride');
    await until(() => signals.length > count);
    t.equal(signals.at(-1).aborted, false, 'unless it had no use for its signal');
    resting.close();
    await until(() => signals.at(-1).aborted);
  });
}

t.test('REST has no connection', async (t) => {
  t.equal((await http(`${url}/api/ride`, 'GET')).body.count, signals.length);
  t.equal(signals.at(-1), undefined);
});

t.test('a command that runs after its connection ended finds the signal aborted', async (t) => {
  const count = signals.length;
  const take = (id, name) => requests.take({ id, name, json: '{}', role: 'guest', connectionId: 'brief' });
  take(-1, 'get_debug');
  take(-2, 'get_ride');
  requests.close('brief');
  t.equal((await until(() => signals[count])).aborted, true);
});

await t.test('the death of the network thread ends every connection', async (t) => {
  const client = wsClient(t, url);
  await client.greeted();
  const signal = await signalOf(client);
  requests.abortAll();
  t.equal(signal.aborted, true);
});

closeSocketIo();
app.server.closeAllConnections();
app.server.close();

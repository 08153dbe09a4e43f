import { Outbox } from '#gateway/api/sessions/outbox.js';
import { keys, socketIoClient, wsClient } from '../support/clients.js';
import { startSimulator } from '../support/gateway.js';
import t from '../support/tap.js';

t.test('an outbox keeps one message of each kind, in the order of the newest', async (t) => {
  const written = [];
  let congested = true;
  const outbox = new Outbox({ write: (message) => written.push(message), congested: () => congested });
  const message = (event_name, data) => ({ event_name, data });
  for (let cadence = 10_000; cadence > 0; cadence--) outbox.send(message('cadence', cadence));
  outbox.send(message('enabled', 'disabled'));
  outbox.send(message('cadence', 0));
  congested = false;
  outbox.flush();
  t.strictSame(written, [message('enabled', 'disabled'), message('cadence', 0)]);
});

t.test('an outbox keeps answers apart from events, and drops the oldest only past its limit', async (t) => {
  const written = [];
  let congested = true;
  const outbox = new Outbox({ write: (message) => written.push(message), congested: () => congested });
  const drained = (messages) => {
    congested = true;
    for (const message of messages) outbox.send(message);
    congested = false;
    outbox.flush();
    return written.splice(0);
  };
  const greetings = [undefined, 'a', 'b'].map((client_id) => ({ event_name: 'enabled', client_id }));
  const replies = Array.from({ length: 100 }, (_, i) => ({ event_name: 'reply', data: `${i}`.padEnd(10_000) }));
  t.strictSame(drained(replies), replies.slice(-13));
  t.strictSame(drained(greetings), greetings);
});

t.test('a burst of requests gets every answer, even by polling', async (t) => {
  const client = socketIoClient(t, (await startSimulator(t)).url, { transports: ['polling'] });
  await client.greeted();
  for (let i = 0; i < 100; i++) for (const name of ['get_stepsize', 'set_enabled']) client.send(name);
  const names = (await client.settled()).map(([name]) => name);
  t.strictSame(names, Array(100).fill(['reply', 'message']).flat());
});

t.test('clients that stop reading are spared the backlog, disturb no one, and still get the final 0', async (t) => {
  // Enough to fill the kernel's buffers, so that the gateway's own come into play.
  const UPDATES = 900;
  const gateway = await startSimulator(t);
  const ws = wsClient(t, gateway.url);
  const io = socketIoClient(t, gateway.url, { transports: ['websocket'] });
  const reader = wsClient(t, gateway.url);
  for (const client of [ws, io, reader]) await client.greeted();
  const stalled = [ws.socket, io.socket.io.engine.transport.ws];
  for (const socket of stalled) socket.pause();

  await gateway.pedal(60);
  const responses = Array.from({ length: 16 }, (_, triggerCadence) => ({
    triggerCadence,
    actions: Array(32).fill('NumpadMemorySubtract'),
  }));
  for (let i = 0; i < UPDATES; i++) {
    reader.send('set_configuration', {
      configuration: { ...keys(`p${i}`, []), forward: { hid: 'keyboard', responses } },
    });
    if (i % 50 === 49)
      t.equal((await reader.settled()).findLast(([name]) => name === 'configuration')[1].configuration.name, `p${i}`);
  }
  await gateway.pedal(0);
  await gateway.holds();

  for (const socket of stalled) socket.resume();
  for (const client of [ws, io]) {
    const heard = await client.settled();
    const of = (name) => heard.filter(([each]) => each === name).map(([, data]) => data);
    t.ok(of('configuration').length < UPDATES, `${of('configuration').length} of ${UPDATES} were kept`);
    t.equal(of('configuration').at(-1).configuration.name, `p${UPDATES - 1}`);
    t.strictSame(of('cadence').at(-1), { cadence: 0 });
  }
});

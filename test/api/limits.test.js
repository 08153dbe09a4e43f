// Guests are pages on localhost, which the simulator lets in. Other callers are on loopback, and so trusted.
import { once } from 'node:events';
import { socketIoClient, wsClient } from '../support/clients.js';
import { http, startSimulator } from '../support/gateway.js';
import { descriptorsOf, headOf, rawClient, REFUSALS, statusOf } from '../support/refusals.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

const gateway = await startSimulator(t);
const { url } = gateway;
const atRest = descriptorsOf(gateway);
const allClosed = () => until(() => descriptorsOf(gateway) <= atRest, 'the sockets to close', 20_000);
const GUEST = { origin: 'http://localhost:5173' };

t.test('no refusal leaks a socket', async (t) => {
  for (const [name, [status, text]] of Object.entries(REFUSALS)) {
    t.strictSame(await Promise.all([1, 2, 3].map(() => statusOf(url, text))), Array(3).fill(status), name);
  }
  await t.resolves(allClosed());
});

t.test('a refused upgrade is closed even if its sender never hangs up', async (t) => {
  const upgrades = Object.values(REFUSALS).filter(([, text]) => text.includes('Upgrade'));
  const sockets = upgrades.map(([, text]) => rawClient(url, text, { allowHalfOpen: true }));
  t.teardown(() => sockets.forEach((socket) => socket.destroy()));
  await until(() => sockets.every(({ heard }) => heard));
  await t.resolves(allClosed());
});

t.test('nor does an upgrade leak that is sent before the last answer has come', async (t) => {
  const [, upgrade] = REFUSALS['/ws, foreign page'];
  for (let count = 0; count < 10; count++) await statusOf(url, headOf('GET /api/health') + upgrade);
  await t.resolves(allClosed());
  const patient = rawClient(url, headOf('GET /api/access'));
  await until(() => patient.heard.endsWith('}'));
  patient.write(upgrade);
  await once(patient, 'close');
  t.match(patient.heard, /^HTTP\/1.1 200 .*HTTP\/1.1 401 /s, 'one that is sent after it is answered');
});

t.test('guests share 64 places, and 16 more are kept for the trusted', async (t) => {
  const connect = (i, headers) =>
    i % 2
      ? wsClient(t, url, { headers })
      : socketIoClient(t, url, { transports: ['websocket'], extraHeaders: headers });
  const fill = async (length, headers) => {
    const clients = Array.from({ length }, (_, i) => connect(i, headers));
    await until(() => clients.every(({ all }) => all.length > 0));
    t.strictSame(
      clients.flatMap(({ all }) => all.filter(([name]) => name === 'refused')),
      [],
      `${length} get in`,
    );
    return clients;
  };
  const guests = await fill(64, GUEST);
  t.match(await connect(0, GUEST).next('refused'), /limit of 64 clients/);
  t.match(await connect(1, GUEST).next('refused'), /503/);
  await fill(16);
  t.match(await connect(0).next('refused'), /limit of 80 clients/);
  t.match(await connect(1).next('refused'), /503/);
  guests[1].close();
  // The gateway may hear of the newcomer before it hears of the close.
  const getsIn = async () => (await connect(1).first(() => true))[0] === 'message';
  await t.resolves(until(getsIn), 'a freed place can be taken');
});

t.test('unfinished handshakes do not lock out another caller', async (t) => {
  const handshake = (host) =>
    http(`${url}/socket.io/?EIO=4&transport=polling`, 'GET', undefined, {}, { localAddress: `127.0.0.${host}` });
  const answers = await Promise.all(Array.from({ length: 80 }, () => handshake(2)));
  t.fits(
    answers.find(({ status }) => status !== 200),
    { status: 403, body: { message: /limit of 64/ } },
  );
  for (const host of [3, 4]) await Promise.all(Array.from({ length: 64 }, () => handshake(host)));
  const owner = socketIoClient(t, url);
  t.equal((await owner.first(() => true))[0], 'message');
});

for (const [kind, text] of Object.entries({
  idle: '',
  slow: headOf('PUT /api/configuration', { ...GUEST, 'Content-Length': 100 }),
})) {
  t.test(`a crowd of ${kind} connections does not lock out the owner`, async (t) => {
    const owner = wsClient(t, url);
    await owner.greeted();
    const crowd = [];
    t.teardown(() => crowd.forEach((socket) => socket.destroy()));
    while (crowd.length < 600) {
      // Each address stays under its rate limit.
      crowd.push(rawClient(url, text, { localAddress: `127.0.0.${10 + (crowd.length % 20)}` }));
      await once(crowd.at(-1), 'connect');
    }
    t.equal((await gateway.api('GET', '/api/health')).status, 200);
    t.ok(descriptorsOf(gateway) <= atRest + 512, 'within the limit');
    await t.resolves(owner.settled(), "and the owner's socket stays");
  });
}

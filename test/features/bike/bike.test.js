// A wireless bike as the API's callers see it, against a trainer on loopback.
import { readFileSync } from 'node:fs';
import { Holoseat } from '#gateway/client/node.js';
import { hex, RIDING, startTrainer } from '../../sources/direct-connect/mock-trainer.js';
import { socketIoClient, wsClient } from '../../support/clients.js';
import { tempFolder } from '../../support/folder.js';
import { holoseat, startGateway, startSimulator } from '../../support/gateway.js';
import { hspClient } from '../../support/hsp.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';

const NO_RESISTANCE = { status: 501, body: { code: 'unsupported', error: /the hardware has no resistance control/ } };
const hspPort = `${tempFolder()}/hsp`;
const hsp = await hspClient(t, hspPort);
const trainer = await startTrainer(t);
const unit = await startSimulator(t, ['--hsp-port', hspPort]);
const choice = { kind: 'trainer', device: trainer.device };
// The simulator takes a page on localhost for a guest.
const guest = (method, path, body) => unit.api(method, path, body, { origin: 'http://localhost:1' });
const isConnected = (gateway) => async () => (await gateway.get('/api/health')).sensor.wireless?.state === 'connected';
const stored = () => JSON.parse(readFileSync(`${unit.dataDir}/wireless.json`)).data;

async function pedalTrainer() {
  const timer = setInterval(() => trainer.notify(0x2ad2, RIDING), 100);
  await unit.holds('KeyW').catch(t.error);
  return () => clearInterval(timer);
}

t.test('with a wired sensor', async (t) => {
  for (const api of [unit.api, guest]) t.fits(await api('PUT', '/api/resistance', { resistance: 'x' }), NO_RESISTANCE);
  t.fits(await guest('PUT', '/api/sensor', choice), { status: 403 });
  t.fits(await guest('GET', '/api/sensor/nearby'), { status: 401 });
  for (const change of [{ kind: 'trainer' }, { kind: 'trainer', device: 'a:b' }, { kind: 'reed', device: 'a' }])
    t.fits(await unit.api('POST', '/api/sensor', change), { status: 400, body: { field: 'device' } });
  t.strictSame([trainer.connections, await unit.get('/api/bike')], [0, { hasResistance: false }]);
});

t.test('a chosen trainer drives the keys, and its loss lets go', async (t) => {
  await unit.pedal(-60);
  await unit.holds('KeyS');
  t.fits(await unit.api('POST', '/api/sensor', choice), { status: 200, body: choice });
  await unit.holds();
  await until(isConnected(unit));
  const stop = await pedalTrainer();
  t.strictSame(await unit.get('/api/bike'), { watts: 290, hasResistance: true });

  const echoed = { ...(await unit.get('/api/sensor')), invertDirection: true };
  t.fits(await guest('PUT', '/api/sensor', echoed), { status: 200, body: echoed });
  for (const change of [{ kind: 'tle4966' }, { device: '127.0.0.1:1' }, { kind: 'bluetooth' }])
    t.fits(await guest('PUT', '/api/sensor', change), { status: 403 });
  t.fits([await unit.get('/api/main/cadence'), trainer.connections], [{ cadence: 129 }, 1], 'a guest changes nothing');
  await unit.api('PUT', '/api/sensor', { invertDirection: false });

  stop();
  trainer.hangUp();
  await unit.holds();
  await until(async () => trainer.connections === 2 && (await isConnected(unit)()));
  (await pedalTrainer())();
});

t.test('resistance, on every transport', async (t) => {
  const ws = wsClient(t, unit.url);
  await ws.greeted();
  t.strictSame(await ws.next('resistance'), { resistance: 0 });
  t.fits(ws.messages.slice(3, 5), [{ event_name: 'configuration' }, { event_name: 'resistance' }]);
  const socketIo = socketIoClient(t, unit.url);
  socketIo.socket.on('resistance', (data) => socketIo.all.push(['resistance', data]));
  await socketIo.greeted();
  await hsp.ready();
  const seat = await new Holoseat(unit.url).connect();
  t.teardown(() => seat.close());
  const toldSeat = [];
  seat.on('resistance', ({ resistance }) => toldSeat.push(resistance));

  const sockets = [ws, socketIo, hsp];
  const setters = [
    ...sockets.map((client) => (resistance) => client.send('set_resistance', { resistance })),
    (resistance) => seat.setResistance(resistance),
  ];
  for (const [index, set] of setters.entries()) {
    const wanted = 25 * (index + 1);
    await set(wanted);
    for (const client of sockets) await client.next('resistance', ({ resistance }) => resistance === wanted);
  }
  await until(() => toldSeat.at(-1) === 100);
  ws.send('set_resistance', { resistance: 100 });
  t.strictSame(await ws.next('resistance'), { resistance: 100 }, 'no change is answered too');

  t.fits(await guest('PUT', '/api/resistance', { resistance: 1 }), { status: 401 });
  t.fits(await unit.api('PUT', '/api/resistance', { resistance: 101 }), { status: 400, body: { field: 'resistance' } });
  t.fits(await guest('GET', '/api/resistance'), { body: { resistance: 100 } });
  t.strictSame(trainer.written, ['00', '0446', '0482', '04b4', '04f0', '04f0']);
  const fraction = await unit.api('PUT', '/api/resistance', { resistance: 100 / 3 });
  t.fits(fraction, { status: 200, body: { resistance: 33 } }, 'a game that works it out from a slope need not round');
});

t.test("the unit's own trainer passes the power on, and cannot be chosen", async (t) => {
  const { port, close } = await startTrainer(t);
  close();
  await unit.api('PUT', '/api/trainer', { enabled: true, port });
  const answer = await unit.api('PUT', '/api/sensor', { device: `localhost:${port}` });
  t.fits(answer, { status: 400, body: { field: 'device', error: /own trainer/ } });
  t.fits(await unit.get('/api/sensor'), choice);

  await until(isConnected(unit));
  const stop = await pedalTrainer();
  const game = (await import('node:net')).connect(port, '127.0.0.1');
  let heard = Buffer.alloc(0);
  game.on('data', (bytes) => (heard = Buffer.concat([heard, bytes])));
  game.write(hex('01 05 01 00 0011 00002ad200001000800000805f9b34fb 01'));
  t.ok(await until(() => heard.includes(hex('0201 2201'))), '129 rpm and 290 W');
  game.destroy();
  stop();
});

t.test("the simulator's bike, and back to the wires", async (t) => {
  await unit.api('PUT', '/api/sensor', { kind: 'trainer', device: 'simulator' });
  await until(() => trainer.sockets.size === 0);
  await unit.pedal(60);
  await unit.api('PUT', '/api/resistance', { resistance: 100 });
  await until(async () => (await unit.get('/api/bike')).watts === 240);
  await unit.holds('KeyW');

  await unit.pedal(-60);
  const { body } = await unit.api('PUT', '/api/sensor', { ...(await unit.get('/api/sensor')), kind: 'tle4966' });
  await unit.holds('KeyS');
  t.strictSame([body.device, await unit.get('/api/bike'), stored()], [undefined, { hasResistance: false }, choice]);
  t.fits(await unit.api('GET', '/api/resistance'), NO_RESISTANCE);
  const ws = wsClient(t, unit.url);
  await ws.greeted();
  t.notOk((await ws.settled()).some(([name]) => name === 'resistance'));
  await unit.stop();
});

t.test('at the next start it waits for the stored trainer, and opens no pins', async (t) => {
  trainer.close();
  // Opening this pin would fail health.
  const real = await startGateway(t, ['--feather', 'none', '--speed-pin', 'absent:1'], { dataDir: unit.dataDir });
  t.fits(await real.get('/api/health'), { ok: true, problems: [], sensor: { wireless: { state: 'waiting' } } });
  const doctor = await holoseat('doctor', '--port', new URL(real.url).port);
  t.fits(doctor, { code: 0, stdout: /^note sensor +waiting for 127.*pedal to wake it.*nothing listens/m });

  await startTrainer(t, { port: trainer.port });
  await until(isConnected(real));
  t.fits(await real.api('POST', '/api/sensor', { kind: 'reed' }), { status: 400, body: { field: 'speedPin' } });
  t.fits([await real.get('/api/sensor'), stored()], [choice, choice], 'wires that do not work are refused');
  t.equal(await real.stop(), 0);
});

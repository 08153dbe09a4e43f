// What needs no radio. `npm run test:bluetooth` has the rest.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { mock } from 'node:test';
import { setImmediate as turn } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Controller } from '#gateway/sources/bluetooth/program/controller.js';
import { BluetoothService } from '#gateway/sources/bluetooth/program/service.js';
import { bluetoothTransport } from '#gateway/sources/bluetooth/transport.js';
import { tempFolder } from '../../support/folder.js';
import { needsRoot } from '../../support/root.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';

const PROGRAM = fileURLToPath(new URL('../../../dist/bin/holoseat-bluetooth.js', import.meta.url));
const DEVICE = 'C4:7C:8D:6A:12:34';
const CONNECTED = '{"type":"connected","name":"Crank","characteristics":[]}\n';

const socketPath = () => join(tempFolder(), 'socket');
const failureOf = (promise) =>
  promise.then(
    () => 'no failure',
    ({ fault, message }) => `${fault}: ${message}`,
  );

/** A transport whose program is `serve(socket)`. */
async function transportTo(t, serve) {
  const unitSocket = socketPath();
  const server = createServer((socket) => serve(socket.on('error', () => {}).resume())).listen(unitSocket);
  t.teardown(() => server.close());
  await once(server, 'listening');
  return bluetoothTransport({ unitSocket, lingerMs: 0 });
}

t.test('without the unit', async (t) => {
  // So that a radio of this machine's is left alone.
  process.env.HOLOSEAT_BLUETOOTH_H4 = socketPath();
  t.teardown(() => delete process.env.HOLOSEAT_BLUETOOTH_H4);
  const search = (program) =>
    failureOf(bluetoothTransport({ unitSocket: socketPath(), program, lingerMs: 0 }).nearby(0));
  t.match(await search(PROGRAM), /^no_radio: no Bluetooth radio at/, 'a gateway run by hand starts the program itself');
  t.match(await search(undefined), /^unavailable: .* no holoseat-bluetooth.socket/, 'a service says what is missing');
  t.match(await search('/dev/null'), /^unavailable: .* did not start \(it ended with status 0\)/);
});

t.test('a missing add-on is named', needsRoot('to make up a radio in /sys'), async (t) => {
  const alone = join(tempFolder(), 'holoseat-bluetooth.cjs');
  copyFileSync(PROGRAM, alone);
  const script = 'mount -t tmpfs none /sys/class && mkdir -p /sys/class/bluetooth/hci4095 && exec "$@" --child';
  const child = spawn('unshare', ['--mount', 'sh', '-c', script, 'sh', process.execPath, alone]);
  t.teardown(() => child.stdin.end());
  const unitSocket = String((await once(child.stdout, 'data'))[0]);
  const failure = await failureOf(bluetoothTransport({ unitSocket, lingerMs: 0 }).nearby(0));
  t.match(failure, /^unavailable: the koffi add-on did not load .*; run npm install again$/);
});

t.test('a program that misbehaves', async (t) => {
  for (const text of ['nonsense\n', '{"type":"value","uuid":1,"value":"zz"}\n', 'x'.repeat(70_000)]) {
    const transport = await transportTo(t, (socket) => socket.write(text));
    t.match(await failureOf(transport.nearby(0)), /^unavailable: .* unreadable/, text.slice(0, 20));
  }

  const events = [];
  const failed = '{"type":"failed","fault":"lost","message":"gone"}\n';
  const transport = await transportTo(t, (socket) => socket.write(CONNECTED + failed + failed));
  const listener = { onClose: ({ message }) => events.push(message) };
  const connection = await transport.connect(DEVICE, listener, new AbortController().signal);
  events.push('connected');
  await until(() => events.length > 1);
  await turn();
  t.strictSame(events, ['connected', 'gone'], 'a connection that ends as it begins is told in order, and once');
  t.equal(await failureOf(connection.read(0x2a5c)), 'lost: gone');
});

t.test('an attempt that is called off hangs up', async (t) => {
  const attempt = new AbortController();
  let hasHungUp = false;
  const transport = await transportTo(t, (socket) => {
    socket.on('data', () => attempt.abort()).on('close', () => (hasHungUp = true));
  });
  t.match(await failureOf(transport.connect(DEVICE, {}, attempt.signal)), /^absent/);
  await t.resolves(until(() => hasHungUp));
});

t.test('the program checks what it is asked', async (t) => {
  let opened = 0;
  const service = new BluetoothService(() => opened++);
  const path = socketPath();
  await once(service.server.listen(path), 'listening');
  t.teardown(() => service.stop());
  for (const request of [
    'nonsense',
    '{"type":"connect","services":[],"device":"anyone"}',
    '{"type":"search","services":[],"forMs":1e9}',
    '{"type":"read","uuid":10843}',
  ]) {
    const socket = connect(path);
    socket.write(`${request}\n`);
    const [line] = await once(createInterface(socket), 'line');
    t.fits(JSON.parse(line), { type: 'failed', fault: 'unavailable', message: /did not understand/ }, request);
  }
  t.equal(opened, 0, 'and takes no radio for those');
});

t.test('a radio that stops answering is given up', async (t) => {
  const written = [];
  let radio;
  const controller = await Controller.open(async (listener) => {
    radio = listener;
    return { write: (packet) => written.push(packet.toString('hex')), close: () => written.push('closed') };
  });
  mock.timers.enable({ apis: ['setTimeout'] });
  for (const hex of ['01030c00', '01011000', '01091000']) controller.write(Buffer.from(hex, 'hex'));
  radio.onPacket(Buffer.from('040e0401030c00', 'hex'));
  // An answer to a command that was not sent.
  radio.onPacket(Buffer.from('040e0401091000', 'hex'));
  mock.timers.tick(5000);
  mock.timers.reset();
  t.strictSame(written, ['01030c00', '01011000', 'closed']);
  t.fits(controller.gone.reason, { fault: 'no_radio', message: /does not answer/ });
});

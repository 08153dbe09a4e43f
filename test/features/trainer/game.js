import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { until } from '../../support/until.js';

export const uuid = (short) => `0000${short}00001000800000805f9b34fb`;

/** A request's bytes, made without the gateway's own encoder. */
export const request = (id, hex = '', sequence = 9) =>
  Buffer.concat([Buffer.of(1, id, sequence, 0, hex.length >> 9, hex.length >> 1), Buffer.from(hex, 'hex')]);

/** A server that only holds a port on loopback. */
export async function holdPort() {
  const server = createServer().listen(0, '127.0.0.1').unref();
  await once(server, 'listening');
  return { port: server.address().port, release: () => once(server.close(), 'close') };
}

export async function freePort() {
  const { port, release } = await holdPort();
  await release();
  return port;
}

/** A game that has subscribed to Indoor Bike Data. `reads` waits for it to say this cadence and power. */
export async function ridingGame(t, port) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  t.teardown(() => socket.destroy());
  await once(socket, 'connect');
  let heard = '';
  socket.on('data', (bytes) => (heard += bytes.toString('hex')));
  socket.write(request(5, `${uuid('2ad2')}01`));
  const word = (value) => Buffer.of(value, value >> 8).toString('hex');
  return {
    socket,
    reads(rpm, watts) {
      heard = '';
      const data = new RegExp(`${uuid('2ad2')}4400....${word(rpm * 2)}${word(watts)}`);
      return until(() => data.test(heard), `${rpm} rpm and ${watts} W`);
    },
  };
}

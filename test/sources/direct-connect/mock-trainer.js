// Another maker's trainer on loopback, written from the protocol's description and sharing no code with the gateway.
import { once } from 'node:events';
import { createServer } from 'node:net';

export const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const uuid = (short) => hex(`0000${short.toString(16)}00001000800000805f9b34fb`);
const frame = (id, sequence, code, ...parts) => {
  const payload = Buffer.concat(parts);
  return Buffer.concat([Buffer.of(1, id, sequence, code, payload.length >> 8, payload.length), payload]);
};
export const notification = (short, value) => frame(6, 0, 0, uuid(short), hex(value));

/** A Schwinn IC4's report of 129 rpm and 290 W, from gymnasticon's tests. */
export const RIDING = '4402 da02 0201 2201 00';

const PROPERTIES = { 0x2acc: 1, 0x2ad2: 4, 0x2ad6: 1, 0x2ad9: 6, 0x2ada: 4 };
/** It can set its resistance, to levels 1 to 24. */
const VALUES = { 0x2acc: '02400000 04000000', 0x2ad6: '0a00 f000 0a00' };

/** `send` puts the bytes of an answer on a socket. */
export async function startTrainer(t, { port = 0, send = (socket, bytes) => socket.write(bytes) } = {}) {
  const sockets = new Set();
  const trainer = {
    connections: 0,
    /** To the control point, in hex. */
    written: [],
    sockets,
    answers: true,
    write: (bytes) => sockets.forEach((socket) => socket.write(bytes)),
    notify: (short, value) => trainer.write(notification(short, value)),
    hangUp: () => sockets.forEach((socket) => socket.destroy()),
    close: () => (server.close(), trainer.hangUp()),
  };

  function answer(id, sequence, payload) {
    const reply = (code, ...parts) => frame(id, sequence, code, payload.subarray(0, 16), ...parts);
    if (id === 1) return reply(0, hex('a026ee0b0a7d4ab397faf1500f9feb8b'), uuid(0x1818), uuid(0x1826));
    const short = payload.readUInt16BE(2);
    if (id === 2 && short !== 0x1826) return reply(3);
    if (id === 2) return reply(0, ...Object.entries(PROPERTIES).flatMap(([each, p]) => [uuid(+each), Buffer.of(p)]));
    if (id === 3) return VALUES[short] ? reply(0, hex(VALUES[short])) : reply(5);
    if (id !== 4) return reply(0);
    trainer.written.push(payload.toString('hex', 16));
    return Buffer.concat([reply(0), notification(0x2ad9, `80${payload.toString('hex', 16, 17)}01`)]);
  }

  const server = createServer({ noDelay: true }, (socket) => {
    trainer.connections++;
    sockets.add(socket);
    socket.on('error', () => {}).on('close', () => sockets.delete(socket));
    let bytes = Buffer.alloc(0);
    socket.on('data', (chunk) => {
      bytes = Buffer.concat([bytes, chunk]);
      for (let end; bytes.length >= 6 && bytes.length >= (end = 6 + bytes.readUInt16BE(4)); bytes = bytes.subarray(end))
        if (trainer.answers) send(socket, answer(bytes[1], bytes[2], bytes.subarray(6, end)));
    });
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  t.teardown(trainer.close);
  trainer.port = server.address().port;
  trainer.device = `127.0.0.1:${trainer.port}`;
  return trainer;
}

// What the tests of both ends share: the vectors, random states, and ways to damage a frame.
import { readFileSync } from 'node:fs';
import { AXES, AXIS_MAX, NEUTRAL } from '#gateway/core/hid/state.js';
import { crcMcrf4xx, crcModbus, frame, FrameReader } from '#gateway/outputs/feather/framing.js';

export const W = { ...NEUTRAL, keys: [0x1a] };
export const S = { ...NEUTRAL, keys: [0x16] };

/** One conversation with a Feather from power-on. Its bytes were worked out apart from both implementations. */
export const VECTORS = JSON.parse(readFileSync(new URL('vectors.json', import.meta.url), 'utf8')).map((step) => ({
  ...step,
  sent: { joypad: 'hid', ...step.sent, state: { ...NEUTRAL, ...step.sent.state } },
  answer: { linkVersion: 1, firmwareVersion: '1.0.0', usb: 'configured', badFrames: 0, ...step.answer },
}));

export const messagesIn = (bytes) => new FrameReader().push(bytes);

/** Never at rest. Devices are often unused, so that frames of every length come up. */
export function randomState(random) {
  const axis = () => random.pick([0, AXIS_MAX, -AXIS_MAX, random.int(-AXIS_MAX, AXIS_MAX)]);
  const keys = new Set(Array.from({ length: random.int(1, 6) }, () => random.int(4, 0xdf)));
  return {
    ...NEUTRAL,
    modifiers: random.int(0, 255),
    keys: [...keys].sort((a, b) => a - b),
    ...(random.chance(0.5) && { mouseButtons: random.int(0, 7), mouseX: axis(), mouseY: axis() }),
    ...(random.chance(0.5) && {
      padButtons: random.int(0, 0xffff),
      dpad: random.int(0, 15),
      axes: Object.fromEntries(AXES.map((name) => [name, axis()])),
    }),
  };
}

/** A frame of another message that one of the two CRCs cannot tell from `message`. */
function collision(random, message) {
  // Adding a CRC's own polynomial to a message leaves that CRC as it was.
  const [crc, polynomial] = random.pick([
    [crcMcrf4xx, [0x11, 0x08, 0x01]],
    [crcModbus, [0x03, 0x40, 0x01]],
  ]);
  const at = random.int(0, message.length - polynomial.length);
  const changed = message.map((byte, i) => byte ^ (polynomial[i - at] ?? 0));
  if (crc(changed) !== crc(message)) throw new Error('not a collision');
  const checks = Buffer.from(Uint16Array.of(crcMcrf4xx(message), crcModbus(message)).buffer);
  const runs = Buffer.concat([changed, checks]).toString('latin1').split('\0');
  return Buffer.from(`\0${runs.map((run) => String.fromCharCode(run.length + 1) + run).join('')}\0`, 'latin1');
}

/** Bytes that began as the frame of `message`, and no longer hold it. They end between frames. */
export function damaged(random, message) {
  const body = frame(message).subarray(1, -1);
  const inside = () => random.int(1, body.length - 1);
  const flipped = (count) => {
    const bits = new Set(Array.from({ length: count }, () => random.int(0, body.length * 8 - 1)));
    for (const bit of bits) body[bit >> 3] ^= 1 << (bit & 7);
    return body;
  };
  const harm = random.pick([
    () => flipped(1),
    () => flipped(random.int(2, 12)),
    () => body.subarray(0, inside()),
    () => body.subarray(inside()),
    (at = inside()) => Buffer.concat([body.subarray(0, at), body.subarray(at + 1)]),
    (at = inside()) => Buffer.concat([body.subarray(0, at), random.bytes(random.int(1, 4)), body.subarray(at)]),
    () => Buffer.concat([body, body]),
    () => random.bytes(random.int(1, 300)),
    () => collision(random, message),
  ]);
  const bytes = Buffer.concat([Buffer.of(0), harm(), Buffer.of(0)]);
  // Inserted bytes can happen to rebuild the frame.
  return bytes.includes(frame(message)) ? damaged(random, message) : bytes;
}

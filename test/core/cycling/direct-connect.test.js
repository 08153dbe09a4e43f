import {
  encodeFrame,
  FrameReader,
  longUuid,
  MAX_PAYLOAD_BYTES,
  shortUuid,
} from '#gateway/core/cycling/direct-connect.js';
import { encodeCsc, encodeIndoorBike, encodePower } from '#gateway/core/cycling/encode.js';
import { isDeepStrictEqual } from 'node:util';
import { seeded } from '../../support/random.js';
import t from '../../support/tap.js';

t.test('the layouts, byte for byte', async (t) => {
  const payload = Buffer.concat([longUuid(0x2a5b), encodeCsc({ turns: 10, lastTurnMs: 1000 })]);
  const frame = encodeFrame({ id: 6, sequence: 0, code: 0, payload });
  t.equal(frame.toString('hex'), '010600000015' + '00002a5b00001000800000805f9b34fb' + '020a000004');
  t.equal(encodePower(300, { turns: 65_537, lastTurnMs: 64_500 }).toString('hex'), '20002c0101000002', 'counters wrap');
  // The fields of a Schwinn IC4's packet, less its heart rate.
  t.equal(encodeIndoorBike({ speedKmh: 7.3, cadenceRpm: 129, watts: 290 }).toString('hex'), '4400da0202012201');
  t.equal(shortUuid(payload), 0x2a5b);
  t.equal(shortUuid(Buffer.from('a0262a5b0a7d4ab397faf1500f9feb8b', 'hex')), undefined, "a maker's own UUID");
});

t.test('however a stream is cut, it gives the frames before its first bad header and none after', async (t) => {
  const random = seeded('direct connect');
  const anyFrame = () => ({
    id: random.int(0, 255),
    sequence: random.int(0, 255),
    code: random.int(0, 255),
    payload: random.bytes(random.pick([0, 16, 17, random.int(0, 40), MAX_PAYLOAD_BYTES])),
  });
  const oversized = (length) => Buffer.of(1, 3, 0, 0, length >> 8, length);
  const endings = {
    clean: () => Buffer.alloc(0),
    half: (whole = encodeFrame(anyFrame())) => whole.subarray(0, random.int(1, whole.length - 1)),
    junk: () => Buffer.concat([Buffer.of(random.pick([0, random.int(2, 255)])), random.bytes(random.int(0, 30))]),
    oversized: () => oversized(random.pick([MAX_PAYLOAD_BYTES + 1, random.int(1000, 0xffff)])),
  };
  const wrong = [];
  for (let round = 0; round < 1000; round++) {
    const frames = Array.from({ length: random.int(0, 5) }, anyFrame);
    const kind = random.pick(Object.keys(endings));
    const [ending, isBad] = [endings[kind](), kind === 'junk' || kind === 'oversized'];
    const stream = Buffer.concat([...frames.map(encodeFrame), ending, ...(isBad ? [encodeFrame(anyFrame())] : [])]);
    const [reader, read] = [new FrameReader(), []];
    for (let at = 0; at < stream.length;) {
      read.push(...reader.push(stream.subarray(at, (at += random.pick([1, 5, random.int(1, 700)])))));
    }
    const found = [read, reader.fault !== undefined, reader.heldBytes];
    if (!isDeepStrictEqual(found, [frames, isBad, isBad ? 0 : ending.length])) wrong.push({ round, kind });
  }
  t.strictSame(wrong, []);
});

import { ReplyReader } from '#gateway/pixy2/packet.js';
import { decodeBlocks, decodeFeatures } from '#gateway/pixy2/replies.js';
import { seeded } from '../support/random.js';
import t from '../support/tap.js';
import { blocksReply, hex, reply, VERSION_REPLY } from './fake-camera.js';

const randomBlocks = (random) =>
  Array.from({ length: random.int(0, 18) }, () => ({
    signature: random.int(1, 0o77777),
    x: random.int(0, 315),
    y: random.int(0, 207),
    width: random.int(0, 316),
    height: random.int(0, 208),
    angleDeg: random.int(-180, 180),
    index: random.pick([0xaf, random.int(0, 255)]),
    ageFrames: random.pick([0xc1, random.int(0, 255)]),
  }));

/** Noise, a lone sync byte, a header that promises a long payload, or the first part of a real reply. */
const junk = (random) =>
  random.pick([random.bytes(random.int(0, 300)), hex('af'), hex('af c1 31 ff 12 34'), VERSION_REPLY.subarray(0, 9)]);

t.test('every reply is found, however the stream is cut and whatever lies between', async (t) => {
  const random = seeded('pixy2 streams');
  const frames = Array.from({ length: 400 }, () => randomBlocks(random));
  const stream = Buffer.concat(frames.flatMap((blocks) => [junk(random), blocksReply(blocks)]));
  const reader = new ReplyReader();
  const found = [];
  for (let at = 0; at < stream.length;) found.push(...reader.push(stream.subarray(at, (at += random.int(1, 80)))));
  t.equal(JSON.stringify(found.map(({ payload }) => decodeBlocks(payload))), JSON.stringify(frames));
});

t.test('no reply with one flipped bit passes as blocks', async (t) => {
  const random = seeded('pixy2 bit errors');
  const passed = [];
  for (let round = 0; round < 3000; round++) {
    const bytes = blocksReply(randomBlocks(random));
    bytes[random.int(0, bytes.length - 1)] ^= 1 << random.int(0, 7);
    passed.push(...new ReplyReader().push(bytes).filter(({ type }) => type === 33));
  }
  t.strictSame(passed, []);
});

t.test('a length that does not suit its type is no reply, though the checksum is right', async (t) => {
  t.strictSame(new ReplyReader().push(Buffer.concat([reply(33, [1, 2, 3]), reply(1, []), reply(15, [1])])), []);
});

t.test('random line features decode, or are refused as damaged', async (t) => {
  const random = seeded('pixy2 features');
  const outcomes = new Set();
  for (let round = 0; round < 3000; round++) {
    const size = random.pick([4, 6, 28, random.int(0, 60)]);
    try {
      decodeFeatures(Buffer.of(random.int(1, 5), size, ...random.bytes(random.pick([size, random.int(0, 60)]))));
      outcomes.add('decoded');
    } catch (error) {
      outcomes.add(error.reason ?? error.message);
    }
  }
  t.strictSame([...outcomes].sort(), ['damaged', 'decoded']);
});

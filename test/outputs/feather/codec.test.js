import { isDeepStrictEqual } from 'node:util';
import { crcMcrf4xx, crcModbus, frame, FrameReader, MAX_MESSAGE_BYTES } from '#gateway/outputs/feather/framing.js';
import { decodeState, decodeStatus, encodeState, encodeStatus } from '#gateway/outputs/feather/messages.js';
import { VirtualFeather } from '#gateway/outputs/feather/virtual.js';
import { seeded } from '../../support/random.js';
import t from '../../support/tap.js';
import { damaged, messagesIn, randomState, VECTORS } from './frames.js';
import { linkTime } from './time.js';

t.test('the CRCs give their published check values', async (t) => {
  t.equal(crcMcrf4xx(Buffer.from('123456789')), 0x6f91);
  t.equal(crcModbus(Buffer.from('123456789')), 0x4b37);
});

t.test('the shared vectors encode and decode', async (t) => {
  for (const { why, sent, sentHex, answer, answerHex } of VECTORS) {
    t.strictSame(
      [frame(encodeState(sent)).toString('hex'), frame(encodeStatus(answer)).toString('hex')],
      [sentHex, answerHex],
      why,
    );
    const [state, status] = messagesIn(Buffer.from(sentHex + answerHex, 'hex'));
    t.strictSame([decodeState(state), decodeStatus(status)], [sent, answer], why);
  }
});

t.test('the virtual Feather holds the shared conversation', async (t) => {
  const time = linkTime(t);
  const feather = new VirtualFeather();
  feather.firmwareVersion = VECTORS[0].answer.firmwareVersion;
  let heard;
  const port = await feather.open({ onData: (bytes) => (heard = bytes.toString('hex')) });
  for (const { why, nowMs, buttons, sentHex, answerHex } of VECTORS) {
    await time.stall(nowMs - performance.now());
    buttons.forEach((event) => feather.pressButton(event));
    await port.write(Buffer.from(sentHex, 'hex'));
    t.equal(heard, answerHex, why);
  }
});

t.test('exactly the intact frames come out of a damaged stream, however it is cut', async (t) => {
  const random = seeded('stream');
  const intact = [];
  const parts = Array.from({ length: 6000 }, () => {
    const header = { sequence: random.int(0, 255), session: random.int(0, 0xffff), ticket: random.int(0, 2 ** 32 - 1) };
    const message = random.pick([
      encodeState({ ...header, led: 'on', state: randomState(random) }),
      encodeStatus({ ...VECTORS[0].answer, ...header }),
    ]);
    if (random.chance(0.7)) return damaged(random, message);
    intact.push(message.toString('hex'));
    // Junk that runs straight into a frame must not take the frame with it.
    return Buffer.concat([random.bytes(random.int(0, 3)), frame(message)]);
  });

  const stream = Buffer.concat(parts);
  const reader = new FrameReader();
  const found = [];
  for (let at = 0; at < stream.length;) found.push(...reader.push(stream.subarray(at, (at += random.int(1, 80)))));
  t.equal(found.flatMap((message) => message?.toString('hex') ?? []).join(), intact.join());
});

t.test('any state survives the trip', async (t) => {
  const random = seeded('states');
  const messages = Array.from({ length: 2000 }, () => ({ ...VECTORS[1].sent, state: randomState(random) }));
  const tripped = (message) => decodeState(messagesIn(frame(encodeState(message)))[0]);
  t.strictSame(
    messages.filter((message) => !isDeepStrictEqual(tripped(message), message)),
    [],
  );
});

t.test('intact frames that are no message of ours are turned down', async (t) => {
  const [state, status] = [encodeState(VECTORS[3].sent), encodeStatus(VECTORS[3].answer)];
  t.equal(decodeStatus(state), undefined, 'our own frame, looped back');
  t.equal(decodeState(status), undefined);
  for (let length = 0; length < status.length; length++) t.equal(decodeStatus(status.subarray(0, length)), undefined);
  t.equal(decodeStatus(Buffer.from(status).fill(3, 13, 14)), undefined, 'unknown USB state');
  t.equal(decodeState(state.subarray(0, 9)), undefined);
  t.equal(decodeState(Buffer.concat([state, Buffer.of(0)])), undefined);
  t.equal(decodeState(Buffer.from(state).fill(3, 9, 10)), undefined, 'unknown LED mode');
  t.equal(decodeState(Buffer.from(state).fill(0x31, 9, 10)), undefined, 'unknown kind of joypad');
  t.equal(messagesIn(frame(Buffer.alloc(MAX_MESSAGE_BYTES, 1)))[0].length, MAX_MESSAGE_BYTES);
  t.strictSame(messagesIn(frame(Buffer.alloc(MAX_MESSAGE_BYTES + 1, 1))), [undefined]);
});

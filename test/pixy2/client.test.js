import { Duplex } from 'node:stream';
import { Pixy2, Pixy2Error } from 'holoseat/pixy2';
import t from '../support/tap.js';
import { virtualTime } from '../support/virtual-time.js';
import { errorReply, fakePort, hex, reply, result, VERSION_REPLY, VERSION_REQUEST } from './fake-camera.js';

const VERSION = { hardware: 0x2200, firmware: '3.0.10', major: 3, minor: 0, build: 10, type: 'general' };

/** A camera that gives these answers in turn, and the last one from then on. */
async function scripted(...answers) {
  const port = fakePort(() => (answers.length > 1 ? answers.shift() : answers[0]));
  return { port, camera: await Pixy2.open(port.open) };
}

/** What a call gives or throws, once `ms` of virtual time have passed. */
async function after(time, ms, call) {
  const outcome = call.catch((error) => error);
  await time.pass(ms, 5);
  return Promise.race([outcome, Promise.resolve().then(() => 'still waiting')]);
}

t.test("the guide's version exchange, after junk and a byte at a time", async (t) => {
  const bytes = Buffer.concat([hex('00 c1 af af c1 21 fc 00 ff af'), VERSION_REPLY]);
  const { port, camera } = await scripted([...bytes].map((byte) => Buffer.of(byte)));
  t.strictSame(await camera.getVersion(), VERSION);
  t.strictSame(port.requests, [VERSION_REQUEST]);
});

t.test('each call sends its packet and reads its reply', async (t) => {
  const none = { vectors: [], intersections: [], barcodes: [] };
  const block = { signature: 10, x: 315, y: 207, width: 300, height: 2, angleDeg: -90, index: 7, ageFrames: 255 };
  const calls = [
    ['getResolution', [], '0c 01 00', reply(13, hex('3c01 d000')), { width: 316, height: 208 }],
    ['getFPS', [], '18 00', result(62), 62],
    ['setCameraBrightness', [200], '10 01 c8', result(0)],
    ['setServos', [1000, 3], '12 04 e803 0300', result(0)],
    ['setLED', [1, 2, 255], '14 03 01 02 ff', result(0)],
    ['setLamp', [true, false], '16 02 01 00', result(0)],
    ['getBlocks', [], '20 02 ff ff', reply(33, hex('0a00 3b01 cf00 2c01 0200 a6ff 07 ff')), [block]],
    ['getBlocks', [{ signatures: [1, 3, 'codes'], maxBlocks: 2 }], '20 02 85 02', reply(33, []), []],
    ['getMainFeatures', [], '30 02 00 07', reply(49, []), none],
    ['getAllFeatures', [{ features: ['barcodes'] }], '30 02 01 04', reply(49, []), none],
    ['setMode', [{ turnDelayed: true, whiteLine: true }], '36 01 81', result(0)],
    ['setMode', [{ manualVector: true }], '36 01 02', result(0)],
    ['setNextTurn', [-90], '3a 02 a6ff', result(0)],
    ['setDefaultTurn', [180], '3c 02 b400', result(0)],
    ['setVector', [9], '38 01 09', result(0)],
    ['reverseVector', [], '3e 00', result(0)],
    ['getRGB', [300, 2, false], '70 05 2c01 0200 00', reply(1, [10, 20, 250, 0]), { red: 250, green: 20, blue: 10 }],
  ];
  for (const [name, args, request, answer, value] of calls) {
    const { port, camera } = await scripted(answer);
    t.strictSame([await camera[name](...args), port.requests], [value, [hex(`ae c1 ${request}`)]], name);
  }
});

t.test('line features', async (t) => {
  const vectors = '01 0c  01 02 03 04 05 04  4e 33 00 00 06 02';
  const intersection = `02 1c  28 14 02 00  05 00 5a00  06 00 a6ff ${'ee'.repeat(16)}`;
  const { camera } = await scripted(reply(49, hex(`${vectors} ${intersection} 08 01 00  04 04 0a 0b 00 0f`)));
  const branches = [
    { index: 5, angleDeg: 90 },
    { index: 6, angleDeg: -90 },
  ];
  t.strictSame(await camera.getAllFeatures(), {
    vectors: [
      { x0: 1, y0: 2, x1: 3, y1: 4, index: 5, valid: true, intersectionPresent: true },
      { x0: 78, y0: 51, x1: 0, y1: 0, index: 6, valid: false, intersectionPresent: false },
    ],
    intersections: [{ x: 40, y: 20, branches }],
    barcodes: [{ x: 10, y: 11, code: 15, valid: true }],
  });
});

t.test('a value that does not fit its field is refused before anything is sent', async (t) => {
  const { port, camera } = await scripted(result(0));
  await t.rejects(camera.setServos(500, 1001), /tilt must be a whole number from 0 to 1000, not 1001/);
  await t.rejects(camera.setLED(0, 256, 0), /green must be/);
  await t.rejects(camera.setNextTurn(1.5), /the angle must be/);
  await t.rejects(camera.getBlocks({ signatures: [8] }), /a signature must be/);
  await t.rejects(camera.getAllFeatures({ features: ['lines'] }), /unknown feature "lines"/);
  t.strictSame(port.requests, []);
});

t.test('a busy camera is asked again, unless the caller will not wait, and not for ever', async (t) => {
  const time = virtualTime(t);
  const waking = await scripted(errorReply(-2), errorReply(-6), reply(33, []));
  t.strictSame(await after(time, 20, waking.camera.getBlocks()), []);

  const { port, camera } = await scripted(errorReply(-2));
  await t.rejects(camera.getBlocks({ wait: false }), { reason: 'busy' });
  t.equal(port.requests.length, 1);
  t.fits(await after(time, 5020, camera.getVersion()), { reason: 'busy' });
});

t.test('error replies and negative results have their reasons', async (t) => {
  for (const [answer, reason] of [
    [errorReply(-1), 'failed'],
    [errorReply(-3), 'invalid_request'],
    [errorReply(-4), 'unsupported'],
    [errorReply(-5), 'button_override'],
    [result(-1), 'failed'],
    [errorReply(-77), 'failed'],
  ]) {
    const error = await (await scripted(answer)).camera.setLamp(true, true).catch((error) => error);
    t.strictSame([error instanceof Pixy2Error, error.reason], [true, reason]);
  }
});

t.test('firmware that does not change its program by itself is told to', async (t) => {
  const { port, camera } = await scripted(errorReply(-4), result(0), result(1), reply(49, []));
  t.fits(await after(virtualTime(t), 20, camera.getMainFeatures()), { vectors: [] });
  t.strictSame(port.requests[2], Buffer.concat([hex('ae c1 02 21'), Buffer.from('line_tracking'), Buffer.alloc(20)]));
});

t.test('a damaged or missing reply is asked for again, and then named', async (t) => {
  const time = virtualTime(t);
  const damaged = Buffer.from(VERSION_REPLY).fill(4, 8, 9);
  t.strictSame(
    await after(time, 500, (await scripted(damaged, undefined, VERSION_REPLY)).camera.getVersion()),
    VERSION,
  );
  t.fits(await after(time, 750, (await scripted(damaged)).camera.getVersion()), { message: /baud rate/ });
  t.fits(await after(time, 750, (await scripted(undefined)).camera.getVersion()), { reason: 'timeout' });

  const { port, camera } = await scripted(undefined);
  await after(time, 750, camera.reverseVector());
  t.equal(port.requests.length, 1, 'reversing twice would undo it');
});

t.test("a late result is not taken for the next call's", async (t) => {
  const { camera } = await scripted(undefined, result(0), [result(0), VERSION_REPLY], result(61));
  await after(virtualTime(t), 250, camera.setLamp(true, true));
  t.equal(await camera.getFPS(), 61);
});

t.test('overlapping calls on a Node stream take turns, and its end fails the one that waits', async (t) => {
  const answers = [result(60), VERSION_REPLY];
  const stream = new Duplex({
    read() {},
    write(_request, _encoding, done) {
      done();
      if (answers.length > 0) this.push(answers.shift());
      else this.destroy();
    },
  });
  const camera = await Pixy2.open(stream, { timeoutMs: 60_000 });
  t.strictSame(await Promise.all([camera.getFPS(), camera.getVersion()]), [60, VERSION]);
  await t.rejects(camera.getFPS(), { reason: 'closed' });
});

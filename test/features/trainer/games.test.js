import { Duplex } from 'node:stream';
import { FrameReader } from '#gateway/core/cycling/direct-connect.js';
import { Bike } from '#gateway/features/trainer/bike.js';
import { Games, MAX_GAMES, TICK_MS } from '#gateway/features/trainer/games.js';
import { Session } from '#gateway/features/trainer/session.js';
import { seeded } from '../../support/random.js';
import t from '../../support/tap.js';
import { virtualTime } from '../../support/virtual-time.js';
import { request, uuid } from './game.js';

const CURVE = { wattsAt60Rpm: 100, exponent: 2 };

/** Gives each frame of the answer as its id, code and payload. */
function asker(session = new Session()) {
  return (id, hex = '') =>
    session
      .answer({ id, sequence: 9, code: 0, payload: Buffer.from(hex, 'hex') })
      .map((frame) => [frame.id, frame.code, frame.payload.toString('hex')]);
}

t.test('what a game can list and read', async (t) => {
  const ask = asker();
  t.strictSame(ask(1), [[1, 0, uuid('1826') + uuid('1818') + uuid('1816')]]);
  t.strictSame(ask(2, uuid('1816')), [[2, 0, `${uuid('1816')}${uuid('2a5b')}04${uuid('2a5c')}01${uuid('2a5d')}01`]]);
  const values = { '2acc': '0240000000000000', '2a65': '08000000', '2a5c': '0200', '2a5d': '00' };
  for (const [short, value] of Object.entries(values)) t.strictSame(ask(3, uuid(short)), [[3, 0, uuid(short) + value]]);
  const refused = [
    [99, '', 1],
    [3, '0000', 2],
    [5, uuid('2ad2'), 2],
    [2, uuid('180d'), 3],
    [3, uuid('2a37'), 4],
    [3, uuid('2ad2'), 5],
    [4, `${uuid('2acc')}00`, 5],
    [4, uuid('2ad9'), 6],
  ];
  for (const [id, hex, code] of refused) t.fits(ask(id, hex), [{ 0: id, 1: code }], `${id} ${hex}`);
});

t.test('the control point answers as FTMS prescribes', async (t) => {
  const ask = asker();
  ask(5, `${uuid('2ada')}01`);
  const steps = [
    ['07', '800705'],
    ['00', '800001'],
    ['07', '800701', '04'],
    ['05c800', '800502'],
    ['11000064002833', '801102'],
    ['0803', '800803'],
    ['0802', '800801', '0202'],
    ['01', '800101', '01'],
    ['07', '800705'],
  ];
  for (const [written, response, status] of steps) {
    const news = status ? [[6, 0, uuid('2ada') + status]] : [];
    t.strictSame(
      ask(4, uuid('2ad9') + written),
      [[4, 0, uuid('2ad9')], [6, 0, uuid('2ad9') + response], ...news],
      written,
    );
  }
});

t.test('any request gets one reply, with its id and sequence', async (t) => {
  const [random, session] = [seeded('trainer requests'), new Session()];
  const wrong = Array.from({ length: 3000 }, () => {
    const subject = random.pick(['', ...['1826', '2ad9', '2ad9', '2ada', '2acc'].map(uuid)]);
    const value = [...random.bytes(random.pick([0, 1, 1, 2, 20]))].map((byte) => byte % 10);
    const payload = Buffer.concat([Buffer.from(subject, 'hex'), Buffer.from(value)]);
    return { id: random.pick([0, 1, 2, 3, 4, 4, 5, 7, 200]), sequence: random.int(0, 255), code: 0, payload };
  }).filter((frame) => {
    const [reply, ...rest] = session.answer(frame);
    return reply.id !== frame.id || reply.sequence !== frame.sequence || rest.some(({ id }) => id !== 6);
  });
  t.strictSame(wrong, []);
});

t.test('crank counts give the cadence across a wrap, and stand at rest and in reverse', async (t) => {
  const bike = new Bike();
  const crankAt = (ms) => ((csc) => [csc.readUInt16LE(1), csc.readUInt16LE(3)])(bike.measure(ms, CURVE).get(0x2a5b));
  bike.pedal(0, 90);
  const [before, after] = [crankAt(62_100), crankAt(66_300)];
  t.ok(after[1] < before[1], 'the time has wrapped');
  t.equal(Math.round(((after[0] - before[0]) * 60 * 1024) / ((after[1] - before[1]) & 0xffff)), 90);
  t.equal(bike.measure(66_300, CURVE).get(0x2a63).readInt16LE(2), 225);
  for (const [ms, rpm] of [
    [66_300, 0],
    [80_000, -60],
  ]) {
    bike.pedal(ms, rpm);
    t.strictSame(crankAt(ms + 5000), after);
    t.equal(
      bike
        .measure(ms + 5000, CURVE)
        .get(0x2ad2)
        .toString('hex'),
      '4400000000000000',
    );
  }
});

/** Games in virtual time, of which `rider` is subscribed to bike data and CSC. */
async function lobby(t) {
  const [time, bike] = [virtualTime(t), new Bike()];
  const games = new Games({ measure: () => bike.measure(time.nowMs, CURVE), onCount() {} });
  function join(bytes, { address = '10.0.0.2', reads = true } = {}) {
    const [reader, frames] = [new FrameReader(), []];
    const write = (chunk, _, done) => reads && (frames.push(...reader.push(chunk)), done());
    const socket = Object.assign(new Duplex({ read() {}, write }), { remoteAddress: address, frames });
    games.add(socket);
    if (bytes) socket.push(bytes);
    return socket;
  }
  const subscribe = Buffer.concat(['2ad2', '2a5b'].map((short) => request(5, `${uuid(short)}01`)));
  const rider = join(subscribe);
  const pass = (ms) => time.pass(ms, TICK_MS);
  const notified = (short) =>
    rider.frames.filter(({ id, payload }) => id === 6 && payload.toString('hex', 2, 4) === short).length;
  await pass(0);
  return { time, bike, games, join, subscribe, rider, pass, notified };
}

t.test('what is subscribed to comes each second at rest, and bike data also on a change', async (t) => {
  const { time, bike, rider, pass, notified } = await lobby(t);
  await pass(2250);
  t.strictSame(['2ad2', '2a5b', '2a63'].map(notified), [3, 3, 0]);
  bike.pedal(time.nowMs, 60);
  await pass(TICK_MS);
  t.strictSame(['2ad2', '2a5b'].map(notified), [4, 3]);
  rider.push(request(5, `${uuid('2ad2')}00`));
  await pass(1000);
  t.strictSame(['2ad2', '2a5b'].map(notified), [4, 4]);
});

t.test('junk, half messages, oversized lengths and stalls cost only that connection', async (t) => {
  const { games, join, subscribe, rider, pass, notified } = await lobby(t);
  const bad = [join(Buffer.from('GET / HTTP/1.1\r\n')), join(Buffer.of(1, 4, 0, 0, 0xff, 0xff))];
  const half = Buffer.concat([request(1), request(3, uuid('2acc')).subarray(0, 10)]);
  const stalled = [join(), join(half), join(subscribe, { reads: false })];
  const idle = join(request(1));
  const ended = () => [bad, stalled, [rider, idle]].map((sockets) => sockets.filter((each) => each.destroyed).length);
  await pass(9000);
  t.strictSame(ended(), [2, 0, 0]);
  await pass(2000);
  t.strictSame([ended(), games.count, notified('2ad2')], [[2, 3, 0], 2, 11]);
});

t.test('a flood is answered whole, a little each tick', async (t) => {
  const { join, pass } = await lobby(t);
  const flood = join(Buffer.concat(Array(2000).fill(request(1))));
  await pass(0);
  t.equal(flood.frames.length, 341);
  await pass(2000);
  t.equal(flood.frames.length, 2000);
});

t.test('surplus clients neither push out a riding game nor keep out another machine', async (t) => {
  const { games, join, subscribe, rider, pass } = await lobby(t);
  for (let i = 0; i < 2 * MAX_GAMES; i++) join();
  const late = join(subscribe);
  await pass(0);
  t.strictSame([games.count, rider.destroyed, late.destroyed], [MAX_GAMES, false, false], 'the silent give way');
  for (let i = 0; i < MAX_GAMES; i++) {
    join(subscribe);
    await pass(0);
  }
  const [surplus, other] = [join(subscribe), join(subscribe, { address: '10.0.0.3' })];
  t.strictSame(
    [rider, late, surplus, other].map((each) => each.destroyed),
    [false, false, true, false],
  );
  t.equal(games.count, MAX_GAMES);
});

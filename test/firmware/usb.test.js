// The shipped firmware with a PC that sleeps, stops polling, resets the bus or wants the bootloader.
import { NEUTRAL } from '#gateway/core/hid/state.js';
import { S, W } from '../outputs/feather/frames.js';
import { KEY } from '../rig/pc.js';
import t from '../support/tap.js';
import { stepped } from './stepped.js';

const keysIn = (reports) => reports.filter(({ device }) => device === 'keyboard').map(({ keys }) => keys);
const HID_INTERFACE = 2;
const setBaud = (baud) => [0x21, 0x20, 0, 0, 0, 0, 7, 0, baud & 0xff, baud >> 8, 0, 0, 0, 0, 8];
const setDtr = (high) => [0x21, 0x22, Number(high), 0, 0, 0, 0, 0];

function restartsOf(feather) {
  const restarts = [];
  feather.on('restart', (intoBootloader) => restarts.push(intoBootloader ? 'bootloader' : 'firmware'));
  return restarts;
}

t.test('a key let go while the PC sleeps is released when it wakes, and pedalling does not wake it', async (t) => {
  const { feather, pc, status, hold, news } = await stepped(t);
  feather.on('wakeup', () => t.fail('woke the PC'));
  await hold(W, 100);
  await feather.setSuspended(true);
  await hold(S, 200);
  await hold(NEUTRAL, 200);
  t.strictSame([status().usb, pc.keys], ['suspended', [KEY.w]]);
  news();
  await feather.setSuspended(false);
  await hold(NEUTRAL, 100);
  t.strictSame([status().usb, keysIn(news())], ['configured', [[]]]);
});

t.test('a key that is still held is sent again after a resume and after a bus reset', async (t) => {
  const { feather, pc, hold, news } = await stepped(t);
  await hold(W, 100);
  news();
  await Promise.all([feather.setSuspended(true), feather.run(20), feather.setSuspended(false)]);
  await hold(W, 100);
  t.strictSame(keysIn(news()), [[KEY.w]]);
  await feather.resetBus();
  t.strictSame(pc.keys, []);
  await hold(W, 100);
  t.strictSame(pc.keys, [KEY.w]);
});

t.test('a PC that starts to poll gets the state twice, because Linux drops the first 50 ms', async (t) => {
  const { feather, hold, news } = await stepped(t);
  await feather.setPolling(false);
  await hold(W, 500);
  await feather.setPolling(true);
  await hold(W, 100);
  news();
  await hold(W, 600);
  t.strictSame(keysIn(news()), [[KEY.w]]);
});

t.test('a PC that is not polling blocks nothing, and later gets no stale key or stored-up motion', async (t) => {
  const { feather, pc, status, send, hold, news } = await stepped(t);
  const restarts = restartsOf(feather);
  news();
  await feather.setPolling(false);
  const answered = [];
  for (let round = 1; round <= 60; round++) {
    await send({ ...(round % 2 ? W : S), mouseX: 10_000 });
    answered.push(status().sequence === round);
  }
  t.notOk(answered.includes(false), 'every frame is answered within 10 ms');
  await hold({ ...NEUTRAL, mouseX: 10_000 }, 100);
  await feather.setPolling(true);
  await feather.run(10);
  t.strictSame([keysIn(news()), restarts], [[[]], []]);
  t.ok(pc.mouse.x > 0 && pc.mouse.x < 700, `moved ${pc.mouse.x}`);
});

t.test('GET_REPORT gives the current state', async (t) => {
  const { feather, pc, send } = await stepped(t);
  const getReport = (id) => feather.control([0xa1, 0x01, id, 1, HID_INTERFACE, 0, 64, 0]);
  await send(W);
  t.fits(pc.decode(await getReport(1), {}), { keys: [KEY.w] });
  t.equal(await getReport(9), undefined);
});

t.test(
  'it does not offer remote wake-up, without which Linux does not autosuspend it while it is in use',
  async (t) => {
    const { feather } = await stepped(t);
    const BUS_POWERED = 0x80;
    t.equal(feather.descriptors.configuration[7], BUS_POWERED);
  },
);

t.test('the HID descriptor can be read by itself, whole or in part', async (t) => {
  const { feather } = await stepped(t);
  const read = (length) => feather.control([0x81, 0x06, 0, 0x21, HID_INTERFACE, 0, length, 0]);
  const { length } = feather.descriptors.descriptor;
  const wanted = Buffer.of(9, 0x21, 0x11, 0x01, 0, 1, 0x22, length & 0xff, length >> 8);
  t.strictSame([await read(255), await read(4)], [wanted, wanted.subarray(0, 4)]);
  t.ok(feather.descriptors.configuration.includes(wanted), 'as in the configuration');
});

t.test('GET_IDLE gives the rate that SET_IDLE set, and reports repeat at that rate', async (t) => {
  const { feather, hold, news } = await stepped(t);
  const setIdle = (id, ms) => feather.control([0x21, 0x0a, id, ms / 4, HID_INTERFACE, 0, 0, 0]);
  const idleMs = async (id) => (await feather.control([0xa1, 0x02, id, 0, HID_INTERFACE, 0, 1, 0]))?.[0] * 4;
  const allIdleMs = async () => [await idleMs(1), await idleMs(2), await idleMs(3)];
  t.strictSame(await allIdleMs(), [0, 0, 0]);
  await setIdle(0, 500);
  t.strictSame([await idleMs(0), await allIdleMs()], [500, [500, 500, 500]]);
  await setIdle(0, 0);
  await setIdle(1, 100);
  t.strictSame(await allIdleMs(), [100, 0, 0]);
  t.strictSame([await setIdle(9, 100), await idleMs(9)], [undefined, NaN], 'an unknown report stalls');

  await hold(NEUTRAL, 400);
  news();
  await hold(W, 450);
  t.strictSame(
    news().map(({ keys }) => keys),
    Array(5).fill([KEY.w]),
  );
});

t.test("the serial number is the chip's own", async (t) => {
  const { feather } = await stepped(t);
  for (const serial of ['00112233445566778899', 'AABBCCDDEEFF0A1B2C3D']) {
    await feather.setSerial(serial);
    const text = await feather.control([0x80, 0x06, feather.descriptors.device[16], 3, 0x09, 0x04, 255, 0]);
    t.strictSame([text[0], text[1], text.toString('utf16le', 2)], [42, 3, serial]);
  }
});

t.test('the watchdog restarts a hung Feather, which lets go within 500 ms', async (t) => {
  const { feather, pc, status, send } = await stepped(t);
  const restarts = restartsOf(feather);
  await send(W);
  await Promise.all([feather.hang(), feather.run(490)]);
  t.strictSame([restarts, pc.attached, pc.keys, status().session], [['firmware'], true, [], 0]);
  await send(S);
  t.strictSame(pc.keys, [KEY.s]);
});

t.test('closing the USB serial port at 1200 baud starts the bootloader', async (t) => {
  const { feather, hold } = await stepped(t);
  const restarts = restartsOf(feather);
  for (const request of [setBaud(9600), setDtr(true), setDtr(false)]) await feather.control(request);
  await hold(W, 600);
  t.strictSame(restarts, [], 'not at another rate');

  for (const request of [setBaud(1200), setDtr(false), setDtr(true)]) await feather.control(request);
  await hold(W, 600);
  t.strictSame(restarts, [], 'nor when DTR only flickers');
  await Promise.all([feather.hang(), feather.run(400)]);
  t.strictSame(restarts, ['firmware'], 'which leaves the watchdog on');

  for (const request of [setBaud(1200), setDtr(true), setDtr(false)]) await feather.control(request);
  await hold(W, 600);
  t.strictSame(restarts, ['firmware', 'bootloader']);
});

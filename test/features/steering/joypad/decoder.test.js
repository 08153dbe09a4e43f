import { DPAD } from '#gateway/core/hid/state.js';
import { PadDecoder } from '#gateway/features/steering/joypad/decoder.js';
import { seeded } from '../../../support/random.js';
import t from '../../../support/tap.js';
import { CONSOLE, hex, KEYBOARD, PLAIN } from './pads.js';

const { up, down, left, right } = DPAD;
const pad = (items) => hex(`05 01 09 05 a1 01 ${items} c0`);
const reader = (descriptor) => {
  const decoder = PadDecoder.from(descriptor);
  return (report) => decoder.decode(hex(report));
};

t.test('bytes, a hat and buttons, with no report id', async (t) => {
  const read = reader(PLAIN);
  t.strictSame(read('80 7f 08 00'), { buttons: 0, dpad: 0, axes: { x: 0, y: 0 } });
  t.strictSame(read('ff 00 52 80'), { buttons: 0b1000_0000_0101, dpad: right, axes: { x: 1, y: -1 } });
  t.strictSame(
    [...'01234567f'].map((hat) => read(`80 80 0${hat} 00`).dpad),
    [up, up | right, right, down | right, down, down | left, left, up | left, 0],
  );
  t.equal(read('ff 00 52'), undefined, 'a short report is dropped');
});

t.test('a report id, and vendor bits among the controls', async (t) => {
  const read = reader(CONSOLE);
  const axes = { x: -1, y: 0, z: 1, rz: 0, rx: -1, ry: 1 };
  t.strictSame(read('01 00 80 ff 80 18 00 fe 00 ff'), { buttons: 0b10_0000_0000_0001, dpad: 0, axes });
  t.equal(read('07 00 80 ff 80 18 00 fe 00 ff'), undefined);
});

t.test('signed 16-bit axes after padding, and a hat that counts from 1', async (t) => {
  const read = reader(
    pad(`05 09 19 01 29 03 15 00 25 01 75 01 95 03 81 02  95 05 81 03
      05 01 09 01 a1 00 09 30 09 31 16 00 80 26 ff 7f 75 10 95 02 81 02 c0
      09 39 15 01 25 08 75 08 95 01 81 42`),
  );
  t.strictSame(read('fa 0080 ff7f 00'), { buttons: 2, dpad: 0, axes: { x: -1, y: 1 } });
  t.strictSame(read('00 0040 0000 07'), { buttons: 0, dpad: left, axes: { x: 16384 / 32767, y: 0 } });
});

t.test('10-bit axes across bytes, Push and Pop, a four-way hat, and two reports', async (t) => {
  const read = reader(
    pad(`85 03 15 00 25 03 75 04 95 01  a4 09 30 09 31 26 ff 03 75 0a 95 02 81 02 b4  09 39 81 42
      85 04 1b 01 00 09 00 2b 20 00 09 00 25 01 75 01 95 20 81 02`),
  );
  t.strictSame(read('03 ff 03 30'), { buttons: 0, dpad: left, axes: { x: 1, y: -1 } });
  t.strictSame(read('04 01 00 00 80'), { buttons: 0x8000_0001, dpad: left, axes: { x: 1, y: -1 } });
});

t.test('buttons as an array, a d-pad as bits, 255 written in one byte, and a long item', async (t) => {
  const read = reader(
    pad(`fe 02 f0 aa bb  09 30 15 00 25 ff 75 08 95 01 81 02
      19 90 29 93 25 01 75 01 95 08 81 02
      05 09 19 01 29 0a 15 01 25 0a 75 04 95 02 81 00`),
  );
  t.strictSame(read('ff 05 0a'), { buttons: 1 << 9, dpad: up | right, axes: { x: 1 } });
  t.strictSame(read('80 f0 31'), { buttons: 0b101, dpad: 0, axes: { x: 0 } });
});

t.test("an adapter's second pad and a built-in mouse are left out", async (t) => {
  const axis = (id) => `85 0${id} 09 30 15 81 25 7f 75 08 95 01 81 02`;
  const read = reader(Buffer.concat([hex(`05 01 09 02 a1 01 ${axis(3)} c0`), pad(axis(1)), pad(axis(2))]));
  t.strictSame([read('01 7f').axes, read('02 81'), read('03 81')], [{ x: 1 }, undefined, undefined]);
});

t.test('padding of no width takes no room', async (t) => {
  const read = reader(pad('95 01 75 00 81 03  09 30 15 00 26 ff 00 75 08 81 02'));
  t.strictSame(read('ff').axes, { x: 1 });
});

t.test('a malformed descriptor is refused with its fault', async (t) => {
  const x = '09 30 15 00 25 7f';
  for (const [descriptor, fault] of [
    [hex(''), 'byte 0: it is empty'],
    [PLAIN.subarray(0, 10), 'byte 8: an item is cut short'],
    [PLAIN.subarray(0, -1), 'a Collection has no End Collection'],
    [pad('c0'), 'byte 7: End Collection has no Collection'],
    [pad('b4'), 'byte 6: Pop has no Push'],
    [pad('85 00'), 'Report ID 0 is not from 1 to 255'],
    [pad(`${x} 95 01 81 02`), 'an Input has no Report Size'],
    [pad(`${x} 75 08 81 02`), 'an Input has no Report Count'],
    [pad(`${x} 75 08 97 ff ff ff ff 81 02`), 'a report is longer than 2048 bytes'],
    [pad('09 30 15 05 25 01 75 08 95 01 81 02'), 'Logical Maximum 1 is below Logical Minimum 5'],
    [pad('19 31 29 30 75 08 95 01 81 02'), 'Usage Maximum is below Usage Minimum'],
    [pad('19 30 75 08 95 01 81 02'), 'do not come as a pair'],
    [pad(`${x} 75 08 95 01 81 02 85 01 81 02`), 'only some Inputs have a Report ID'],
    [hex('75 08 95 01 81 02'), 'an Input lies outside every Collection'],
    [pad('75 08 95 01 81 03'), 'no joypad buttons or axes'],
  ]) {
    t.throws(() => PadDecoder.from(descriptor), { code: 'invalid', message: new RegExp(fault) }, fault);
  }
});

t.test('a descriptor with keys is refused, in whichever collection they are', async (t) => {
  t.throws(() => PadDecoder.from(Buffer.concat([CONSOLE, KEYBOARD])), /also a keyboard/);
  t.throws(() => PadDecoder.from(pad('09 30 0b 04 00 07 00 25 01 75 08 95 02 81 02')), /also a keyboard/);
});

t.test('any layout of axes, buttons and padding gives back what was packed', async (t) => {
  const random = seeded('pad layouts');
  const long = (tag, value) => [tag | 3, ...Buffer.from(Int32Array.of(value).buffer)];
  const wrong = [];
  for (let round = 0; round < 500; round++) {
    const id = random.pick([0, random.int(1, 255)]);
    const items = id ? [0x85, id] : [];
    let [packed, bits] = [BigInt(id), id ? 8 : 0];
    const add = (usage, size, min, max, value, flags = 2) => {
      items.push(...long(0x08, usage), ...long(0x14, min), ...long(0x24, max), 0x75, size, 0x95, 1, 0x81, flags);
      packed |= BigInt.asUintN(size, BigInt(value)) << BigInt(bits);
      bits += size;
    };
    const expected = { buttons: 0, axes: {} };
    for (const [i, axis] of ['x', 'y', 'z', 'rx', 'ry', 'rz'].entries()) {
      add(0x1_0030, random.int(1, 13), 0, 1, -1, 3);
      const size = random.int(8, 32);
      const min = random.pick([0, -(2 ** (size - 1))]);
      const share = random.fraction();
      add(0x1_0030 + i, size, min, min + 2 ** size - 1, min + Math.round(share * (2 ** size - 1)));
      expected.axes[axis] = share * 2 - 1;
      const on = random.int(0, 1);
      add(0x9_0001 + i * 6, 1, 0, 1, on);
      expected.buttons += on * 2 ** (i * 6);
    }
    const report = Buffer.from(packed.toString(16).padStart(Math.ceil(bits / 8) * 2, '0'), 'hex').reverse();
    const { buttons, axes } = PadDecoder.from(pad(Buffer.from(items).toString('hex'))).decode(report);
    const close = Object.entries(expected.axes).every(([axis, value]) => Math.abs(axes[axis] - value) < 0.01);
    if (!close || buttons !== expected.buttons) wrong.push({ expected, buttons, axes });
  }
  t.strictSame(wrong, []);
});

t.test('a damaged descriptor is refused in words, or gives readings in range', async (t) => {
  const random = seeded('damaged descriptors');
  const outcomes = new Set();
  for (let round = 0; round < 5000; round++) {
    const descriptor = Buffer.from(random.pick([PLAIN, CONSOLE]));
    for (let n = random.int(1, 4); n > 0; n--) descriptor[random.int(0, descriptor.length - 1)] = random.int(0, 255);
    try {
      const reading = PadDecoder.from(descriptor).decode(Buffer.of(1, ...random.bytes(random.int(0, 64))));
      outcomes.add(Object.values(reading?.axes ?? {}).every((value) => Math.abs(value) <= 1) ? 'read' : 'out of range');
    } catch (error) {
      outcomes.add(error.name);
    }
  }
  t.strictSame([...outcomes].sort(), ['HoloseatError', 'read']);
});

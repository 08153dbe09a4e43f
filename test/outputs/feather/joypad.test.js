// The kind of joypad on the link.
import { NEUTRAL } from '#gateway/core/hid/state.js';
import { hasXboxMode } from '#gateway/outputs/feather/messages.js';
import t from '../../support/tap.js';
import { W } from './frames.js';
import { carry, drop, linked } from './linked.js';

const kindsIn = (written) => [...new Set(written.map(({ joypad }) => joypad))];

t.test('a choice outlives lost frames, and a gateway that has not read its own yet changes nothing', async (t) => {
  const { link, feather, wire, time, startLink } = await linked(t);
  wire.toFeather = drop;
  link.setJoypad('xbox');
  await time.pass(200);
  wire.toFeather = carry;
  await time.pass(100);
  t.equal(feather.joypad, 'xbox');
  await link.stop();
  await time.pass(10);

  const next = await startLink();
  next.set(W, 'on');
  await time.pass(3000);
  t.strictSame([feather.joypad, feather.state], ['xbox', W]);
  next.setJoypad('hid');
  await time.pass(1);
  t.strictSame([feather.joypad, feather.state], ['hid', W]);
});

t.test('firmware without the mode is never told of it, even when it replaces one that had it', async (t) => {
  const { link, feather, time, seen } = await linked(t);
  link.setJoypad('xbox');
  await time.pass(10);
  feather.setPlugged(false);
  feather.firmwareVersion = '1.0.1';
  seen.written.length = 0;
  feather.setPlugged(true);
  await time.pass(10);
  link.set(W, 'on');
  await time.pass(2000);
  t.strictSame([kindsIn(seen.written), feather.state], [['hid'], W]);
  t.strictSame(['0.9.200', '1.0.255', '1.1.0', '1.10.0', '2.0.0'].filter(hasXboxMode), ['1.1.0', '1.10.0', '2.0.0']);
});

t.test('as an Xbox pad the virtual Feather drops the buttons that have no place', async (t) => {
  const { link, feather, time } = await linked(t);
  link.setJoypad('xbox');
  link.set({ ...NEUTRAL, padButtons: 0xffff }, 'on');
  await time.pass(10);
  const numbers = Array.from({ length: 16 }, (_, bit) => bit + 1);
  t.strictSame(
    numbers.filter((number) => !((feather.state.padButtons >> (number - 1)) & 1)),
    [3, 6, 9, 10, 16],
  );
});

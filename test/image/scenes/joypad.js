import { eventually } from '../machine.js';

const bytesOf = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
/** X and Y from 0 to 255, a hat and 12 buttons. */
const PAD = bytesOf(
  '05 01 09 05 a1 01 15 00 26 ff 00 75 08 95 02 09 30 09 31 81 02 25 07 75 04 95 01 09 39 81 42' +
    '05 09 19 01 29 0c 25 01 75 01 95 0c 81 02 c0',
);
/** Just the modifier keys. */
const KEYBOARD = bytesOf('05 01 09 06 a1 01 05 07 19 e0 29 e7 15 00 25 01 75 01 95 08 81 02 c0');

/** From linux/uhid.h and linux/input.h. */
const [UHID_CREATE2, UHID_INPUT2, BUS_USB] = [11, 12, 3];

/** A USB HID device in the guest's kernel, for as long as its connection lasts. */
function plugIn(machine, name, productId, descriptor) {
  const socket = machine.start(
    String.raw`perl -e 'open my $uhid, "+<", "/dev/uhid" or die; chomp, syswrite $uhid, pack "H*", $_ while <STDIN>'`,
  );
  const send = (...parts) => socket.write(`${Buffer.concat(parts).toString('hex')}\n`);
  const create = Buffer.alloc(280);
  create.writeUInt32LE(UHID_CREATE2);
  create.write(name, 4);
  create.writeUInt16LE(descriptor.length, 260);
  create.writeUInt16LE(BUS_USB, 262);
  create.writeUInt32LE(0x1209, 264);
  create.writeUInt32LE(productId, 268);
  send(create, descriptor);
  return {
    report: (bytes) => send(Buffer.from([UHID_INPUT2, 0, 0, 0, bytes.length, 0]), bytes),
    unplug: () => socket.resume().end(),
  };
}

export async function joypad(t, machine) {
  const { pc } = machine.feather;
  await machine.run('modprobe -d /run/test/usr uhid');
  const keyboard = plugIn(machine, 'Keyboard', 2, KEYBOARD);
  await eventually('the keyboard', () => machine.run('ls /dev/hidraw0'));
  const pad = plugIn(machine, 'Pad', 1, PAD);

  await machine.api('PUT /api/steering', { joypad: { enabled: true } });
  const found = await eventually('the pad', async () => {
    const status = (await machine.api('GET /api/steering')).body.status.joypad;
    if (status.state !== 'connected') throw new Error(status.problem ?? status.state);
    return status;
  });
  t.equal(found.name, 'Pad');
  const modes = await machine.run('udevadm settle; stat -c "%G %a" /dev/hidraw0 /dev/hidraw1');
  t.equal(modes, 'root 600\nholoseat 660', 'the gateway may open the pad, and not the keyboard');

  pad.report(bytesOf('ff 80 52 00'));
  await eventually('the report', () => !pc.atRest);
  t.fits(pc.joypad, { buttons: [1, 3], hat: 2, axes: { x: 32767, y: 0 } }, 'the pad reaches the PC through node-hid');

  pad.unplug();
  keyboard.unplug();
  await t.resolves(
    eventually('rest', () => pc.atRest),
    'unplugged, it falls to rest',
  );
  await machine.api('PUT /api/steering', { joypad: { enabled: false } });
}

import { execFile, execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { madeFirmware, ROOT } from '../rig/build.js';
import { tempFolder } from '../support/folder.js';
import { openPty } from '../support/pty.js';
import { needsRoot } from '../support/root.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';
import { serveBootloader } from './bootloader.js';

const { hex } = await madeFirmware();
const run = promisify(execFile);
const root = needsRoot('to mount a stand-in for /sys/class/tty');

/** A pty that a stand-in for /sys/class/tty lists as a Feather. */
async function usbSerial(t, ttys, name) {
  const pty = await openPty(t);
  const path = readlinkSync(pty.path);
  const setProduct = (id) => writeFileSync(join(ttys, name, 'idProduct'), `${id}\n`);
  mkdirSync(join(ttys, name, 'device'), { recursive: true });
  writeFileSync(join(ttys, name, 'uevent'), `DEVNAME=${path.replace('/dev/', '')}\n`);
  writeFileSync(join(ttys, name, 'idVendor'), '239a\n');
  setProduct('800c');
  return { path, setProduct, flash: serveBootloader(pty.heard, pty.reply) };
}

const SCRIPT = 'mount --bind "$0" /sys/class/tty && exec scripts/flash-feather "$@"';
const flashFeather = (ttys, ...args) => run('unshare', ['--mount', 'sh', '-c', SCRIPT, ttys, ...args], { cwd: ROOT });

t.test('the script asks for the bootloader at 1200 baud, and avrdude writes the image', root, async (t) => {
  const ttys = tempFolder();
  const feather = await usbSerial(t, ttys, 'ttyACM0');
  const flashing = flashFeather(ttys);
  await until(async () => (await run('stty', ['-F', feather.path, 'speed'])).stdout === '1200\n');
  feather.setProduct('000c');
  t.match((await flashing).stdout, /is flashed/);

  const binary = join(tempFolder(), 'holoseat.bin');
  execFileSync('avr-objcopy', ['-I', 'ihex', '-O', 'binary', hex, binary]);
  const image = readFileSync(binary);
  t.ok(image.length > 4096 && image.length <= 28_672, `${image.length} bytes`);
  t.ok(feather.flash.subarray(0, image.length).equals(image));
});

t.test('it does not guess between Feathers, and names a wrong port', root, async (t) => {
  const ttys = tempFolder();
  await Promise.all(['ttyACM0', 'ttyACM1'].map((name) => usbSerial(t, ttys, name)));
  await t.rejects(flashFeather(ttys), { code: 1, stderr: /^flash-feather: there are several Feathers .*\n$/ });
  await t.rejects(flashFeather(ttys, join(ttys, 'none')), { code: 1, stderr: /none is not a serial port/ });
});

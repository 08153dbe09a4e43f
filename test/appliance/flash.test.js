import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../support/folder.js';
import t from '../support/tap.js';

const FILES = ['u-boot-sunxi-with-spl.bin', 'flash.scr', 'sunxi-spl-with-ecc.bin', 'u-boot.img', 'holoseat.ubi'];
const CHIP_PRO = 'echo "AWUSBFEX soc=00001625(A13) 00000001 ver=0001"';

/** Shell that makes a device show in the stand-in for /sys/bus/usb/devices. */
function plug(port, attributes) {
  const writes = Object.entries(attributes).map(([name, value]) => `echo '${value}' >usb/${port}/${name}`);
  return [`mkdir -p usb/${port}`, ...writes].join('; ');
}
const unit = (port, serial) => plug(port, { product: 'Holoseat gateway', serial });
const inFel = (devnum) => plug('1-1', { idProduct: 'efe8', devnum });
const STARTS = `rm -r usb/1-1; ${unit('1-1', '0a1b2c3d4e')}`;

/** Runs scripts/flash against a stand-in for sunxi-fel, and gives what that was asked to send. */
function flash({ board = CHIP_PRO, args = [], input = '', damaged, files = FILES, transfer = STARTS }) {
  const folder = tempFolder();
  for (const name of files) writeFileSync(join(folder, name), name);
  writeFileSync(join(folder, 'SHA256SUMS'), execFileSync('sha256sum', files, { cwd: folder }));
  if (damaged) writeFileSync(join(folder, damaged), 'cut');
  execFileSync('sh', ['-c', `${inFel(5)}; ${unit('1-2', 'ffeeddccbb')}`], { cwd: folder });
  const log = join(folder, 'sent');
  const tool = `#!/bin/sh\nif [ "$1" = version ]; then ${board}; else echo "$*" >${log}; ${transfer}; fi`;
  writeFileSync(join(folder, 'sunxi-fel'), tool, { mode: 0o755 });

  const env = { ...process.env, PATH: `${folder}:${process.env.PATH}`, HOLOSEAT_USB_DEVICES: join(folder, 'usb') };
  const { status, stdout, stderr } = spawnSync('scripts/flash', [...args, folder], { env, input, encoding: 'utf8' });
  return { status, stdout, stderr, sent: existsSync(log) ? readFileSync(log, 'utf8') : '' };
}

t.test('it sends U-Boot and every file, each to its own place in memory', async (t) => {
  for (const consent of [{ args: ['--yes'] }, { input: 'Y\n' }]) {
    const { status, sent } = flash(consent);
    t.equal(status, 0);
    t.match(sent, /uboot u-boot-sunxi-with-spl\.bin/);
    const writes = [...sent.matchAll(/write (0x4[0-9]{7}) (\S+)/g)];
    t.strictSame(
      writes.map(([, , name]) => name),
      FILES.slice(1),
    );
    t.equal(new Set(writes.map(([, address]) => address)).size, 4);
  }
});

t.test('it writes nothing unless all is well', async (t) => {
  const args = ['--yes'];
  for (const [options, stderr] of [
    [{ input: '\n' }, /give --yes/],
    [{ args, damaged: 'holoseat.ubi' }, /damaged \(holoseat.ubi/],
    [{ args, files: FILES.with(3, 'u-boot-dtb.bin') }, /another version/],
    [{ args: ['--yes', '--wait', 'long'] }, /number of seconds/],
    [{ args, board: 'echo "FEL device not found" >&2; false' }, /hold its FEL button/],
    [{ args, board: 'echo "AWUSBFEX soc=00001680(H3)"' }, /not a CHIP Pro/],
  ]) {
    t.fits(flash(options), { status: 1, stderr, sent: /^$/ });
  }
  t.fits(flash({ args, transfer: 'false' }), { status: 1, stderr: /transfer broke/ });
});

t.test('it reports success only once a new unit has appeared', async (t) => {
  const later = `(sleep 0.3; ${STARTS}) >/dev/null 2>&1 & true`;
  t.fits(flash({ args: ['--yes'], transfer: later }), { status: 0, stdout: /has started/ });

  const failed = { status: 1, stdout: /^(?!.*holoseat\.local)/s };
  t.fits(flash({ args: ['--yes'], transfer: inFel(6) }), { ...failed, stderr: /back in FEL mode/ });
  const otherUnitMoves = 'mv usb/1-2 usb/1-3';
  t.fits(flash({ args: ['--yes', '--wait', '1'], transfer: otherUnitMoves }), { ...failed, stderr: /no new Holoseat/ });
});

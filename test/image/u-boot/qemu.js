// The shipped U-Boot's machine code on QEMU's A10. Only its device tree is changed, for what that machine lacks.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../../support/folder.js';
import { OUTPUT } from '../machine.js';
import { consoleOf, layout } from './console.js';

/** QEMU lacks these devices or cannot read them back, so their registers are put in spare RAM. */
export const PINS_ADDRESS = 0x60000800;
export const CLOCKS_ADDRESS = 0x60000000;
export const WATCHDOG_ADDRESS = 0x60000c90;

const U_BOOT_ADDRESS = 0x4a000000;
const TREE_MAGIC = Buffer.from('d00dfeed', 'hex');
const IMAGE_HEADER_BYTES = 64;
const CONSOLE = '/soc/serial@1c28400';

/** U-Boot proper, from the file that scripts/flash starts. */
function shippedUBoot() {
  const file = readFileSync(`${OUTPUT}/u-boot-sunxi-with-spl.bin`);
  const image = file.subarray(0x8000);
  return image.subarray(IMAGE_HEADER_BYTES, IMAGE_HEADER_BYTES + image.readUInt32BE(12));
}

function adapted(folder, command) {
  const uBoot = shippedUBoot();
  const treeAt = uBoot.lastIndexOf(TREE_MAGIC);
  const tree = join(folder, 'tree');
  writeFileSync(tree, uBoot.subarray(treeAt));
  const put = (type, ...words) => execFileSync('fdtput', ['-p', '-t', type, tree, ...words]);
  // QEMU has only UART0.
  put('x', CONSOLE, 'reg', '1c28000', '400');
  put('i', CONSOLE, 'clock-frequency', '24000000');
  put('x', '/soc/pinctrl@1c20800', 'reg', PINS_ADDRESS.toString(16), '400');
  put('x', '/soc/clock@1c20000', 'reg', CLOCKS_ADDRESS.toString(16), '400');
  put('x', '/soc/watchdog@1c20c90', 'reg', WATCHDOG_ADDRESS.toString(16), '10');
  if (command) put('s', '/config', 'bootcmd', command);
  return Buffer.concat([uBoot.subarray(0, treeAt), readFileSync(tree)]);
}

/** The SPL's header, as the boot ROM or sunxi-fel leaves it at address 0. U-Boot reads there how it was started. */
function splHeader(overFel) {
  const header = readFileSync(`${OUTPUT}/u-boot-sunxi-with-spl.bin`).subarray(0, 96);
  if (overFel) {
    header.write('eGON.FEL', 4);
    header.writeUInt32LE(Number(layout.SCRIPT_RAM), 24);
  } else {
    const fromNand = 1;
    header.writeUInt32LE(fromNand, 40);
  }
  return header;
}

/** Gives the console's text. `command` replaces the boot command, and `memory` has a file for each address. */
export function runInQemu({ overFel = false, command, memory = {} } = {}) {
  const folder = tempFolder();
  const [uBoot, header] = [join(folder, 'u-boot'), join(folder, 'header')];
  writeFileSync(uBoot, adapted(folder, command));
  writeFileSync(header, splHeader(overFel));
  const load = (address, file, more = '') => ['-device', `loader,file=${file},addr=${address},force-raw=on${more}`];
  return consoleOf(
    'qemu-system-arm',
    [
      ['-M', 'cubieboard', '-m', '1G', '-nographic', '-nic', 'none', '-monitor', 'none'],
      // A fast clock, to shorten U-Boot's waits for the missing NAND controller.
      ['-icount', 'shift=8'],
      load(U_BOOT_ADDRESS, uBoot, ',cpu-num=0'),
      ...Object.entries({ 0: header, ...memory }).map(([address, file]) => load(address, file)),
    ].flat(),
  );
}

// U-Boot's part of each boot of the emulated board: the shipped boot command, in the sandbox, on a copy of the NAND.
import {
  closeSync,
  existsSync,
  ftruncateSync,
  openSync,
  readFileSync,
  readSync,
  rmSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { tempFolder } from '../../support/folder.js';
import { consoleOf } from '../u-boot/console.js';
import { writeDeviceTree } from '../u-boot/device-tree.js';
import { BLOCK_BYTES, NAND_BYTES, PAGE_BYTES } from './chip.js';

/** The board's pages and blocks. Linux writes no ECC here, and U-Boot does without only up to this many spare bytes. */
const SPARE_BYTES = 128;
const RAW_PAGE_BYTES = PAGE_BYTES + SPARE_BYTES;
const BLOCK_PAGES = BLOCK_BYTES / PAGE_BYTES;
const PAGES = NAND_BYTES / PAGE_BYTES;
const ERASED_PAGE = Buffer.alloc(PAGE_BYTES, 0xff);
const CHIP = { id: '20 dc 00 26 00', pageBytes: PAGE_BYTES, spareBytes: SPARE_BYTES, blockPages: BLOCK_PAGES };

/** The sandbox cannot run a kernel, so `bootm` stops after its checks, and this writes the image to a file. */
const HAND_OVER = [
  'fdt get value in_tree /chosen bootargs',
  'fdt addr ${fit}',
  'fdt header get size totalsize',
  'save hostfs - ${fit} fit ${size}',
  // The variable goes before the tree.
  'echo "bootargs=${bootargs}"',
  'echo "bootargs=${in_tree}"',
  'echo Starting kernel',
].join(' && ');
const BOOTM = /\bbootm ([^\s;#]+)(#[^\s;]+)?/g;
const COMMANDS = ['load hostfs - 0x1000000 environment', 'env import -t 0x1000000 ${filesize}', 'run bootcmd'];

/** The part of that kind which U-Boot says that it took last. */
function partOf(fit, kind, uBoot) {
  const pattern = new RegExp(
    `.*Loading ${kind} from FIT Image at (\\w+).*?Data Start: +(\\w+)\\s+Data Size: +(\\d+)`,
    's',
  );
  const [, imageAddress, address, bytes] = pattern.exec(uBoot);
  const start = Number(address) - parseInt(imageAddress, 16);
  return fit.subarray(start, start + Number(bytes));
}

export class BootLoader {
  #folder = tempFolder();
  #nand;

  constructor(nand) {
    this.#nand = nand;
  }

  #path(name) {
    return join(this.#folder, name);
  }

  /** Gives the console's text and, if U-Boot would start a kernel, the volume's image, the parts it took and the arguments. */
  async run() {
    writeDeviceTree(this.#path('tree'), { ...CHIP, pages: PAGES, ecc: 'none' });
    const shipped = readFileSync('build/stages/u-boot/environment', 'utf8');
    const adapted = shipped.replaceAll(BOOTM, 'bootm start $1$2 && setenv fit $1 && run hand_over');
    writeFileSync(this.#path('environment'), `hand_over=${HAND_OVER}\n${adapted}`);
    rmSync(this.#path('fit'), { force: true });

    const pages = openSync(this.#path('pages'), 'w+');
    this.#copyOut(pages);
    const program = resolve('build/stages/sandbox/u-boot');
    const uBoot = await consoleOf(program, ['-d', 'tree', '-c', COMMANDS.join('\n')], this.#folder);
    this.#copyBack(pages);
    ftruncateSync(pages);
    closeSync(pages);

    if (!existsSync(this.#path('fit'))) return { uBoot };
    const fit = readFileSync(this.#path('fit'));
    const [kernel, initramfs] = ['kernel', 'ramdisk'].map((kind) => partOf(fit, kind, uBoot));
    return { uBoot, fit, kernel, initramfs, bootargs: /^bootargs=(.+)$/m.exec(uBoot)[1] };
  }

  /** The sandbox keeps pages with their spare bytes in one file, and a bit for each that is programmed in another. */
  #copyOut(pages) {
    const programmed = Buffer.alloc(PAGES / 8);
    const [block, raw] = [Buffer.alloc(BLOCK_BYTES), Buffer.alloc(BLOCK_PAGES * RAW_PAGE_BYTES, 0xff)];
    for (let first = 0; first < PAGES; first += BLOCK_PAGES) {
      this.#nand.read(first * PAGE_BYTES, BLOCK_BYTES, block);
      let usedBytes = 0;
      for (let index = 0; index < BLOCK_PAGES; index++) {
        const page = block.subarray(index * PAGE_BYTES, (index + 1) * PAGE_BYTES);
        if (page.equals(ERASED_PAGE)) continue;
        programmed[(first + index) >> 3] |= 1 << (index & 7);
        page.copy(raw, index * RAW_PAGE_BYTES);
        usedBytes = (index + 1) * RAW_PAGE_BYTES;
      }
      writeSync(pages, raw, 0, usedBytes, first * RAW_PAGE_BYTES);
    }
    writeFileSync(this.#path('programmed'), programmed);
  }

  #copyBack(pages) {
    const programmed = readFileSync(this.#path('programmed'));
    const block = Buffer.alloc(BLOCK_BYTES);
    for (let first = 0; first < PAGES; first += BLOCK_PAGES) {
      block.fill(0xff);
      for (let index = 0; index < BLOCK_PAGES; index++) {
        const isProgrammed = programmed[(first + index) >> 3] & (1 << (index & 7));
        if (isProgrammed) readSync(pages, block, index * PAGE_BYTES, PAGE_BYTES, (first + index) * RAW_PAGE_BYTES);
      }
      this.#nand.write(first * PAGE_BYTES, block);
    }
  }
}

// A board for the shipped scripts: U-Boot's sandbox with the shipped environment, and NAND that outlasts each run.
import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, readSync, truncateSync, writeFileSync, writeSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { tempFolder } from '../../support/folder.js';
import { OUTPUT } from '../machine.js';
import { consoleOf } from './console.js';
import { writeDeviceTree } from './device-tree.js';

/** A Toshiba TC58NVG2S0H. U-Boot works a chip's sizes out from its id; those here are for the simulation. */
export const CHIP_PRO_NAND = {
  id: '98 dc 90 26 76 16 08 00',
  pageBytes: 4096,
  spareBytes: 256,
  blockPages: 64,
  mib: 512,
};

const ENVIRONMENT_RAM = '0x1000000';

/** What scripts/flash has sunxi-fel put in memory, as [address, file]. */
function sentOverFel() {
  const folder = tempFolder();
  const tool = `#!/bin/sh\n[ "$1" != version ] || exec echo soc=00001625\necho "$*" >${folder}/sent; false`;
  writeFileSync(join(folder, 'sunxi-fel'), tool, { mode: 0o755 });
  const env = { ...process.env, PATH: `${folder}:${process.env.PATH}`, HOLOSEAT_USB_DEVICES: folder };
  spawnSync('scripts/flash', ['--yes', OUTPUT], { env });
  const writes = readFileSync(join(folder, 'sent'), 'utf8').matchAll(/write (\S+) (\S+)/g);
  return [...writes].map(([, address, name]) => [address, resolve(OUTPUT, name)]);
}

export class Board {
  #folder = tempFolder();
  #nand;

  /** `badBlocks` are offsets, marked as the factory does it. */
  constructor({ nand = CHIP_PRO_NAND, badBlocks = [] } = {}) {
    this.#nand = nand;
    const pages = (nand.mib * 2 ** 20) / nand.pageBytes;
    writeDeviceTree(this.#path('tree'), { ...nand, pages, ecc: 'soft_bch' });
    writeFileSync(this.#path('programmed'), Buffer.alloc(pages / 8));
    writeFileSync(this.#path('pages'), '');
    truncateSync(this.#path('pages'), pages * this.#rawPageBytes);
    for (const offset of badBlocks) this.program(offset, Buffer.alloc(nand.blockPages * this.#rawPageBytes));
  }

  get #rawPageBytes() {
    return this.#nand.pageBytes + this.#nand.spareBytes;
  }

  #path(name) {
    return join(this.#folder, name);
  }

  /** Sets whole pages from `offset` on, each followed by its spare bytes. */
  program(offset, raw) {
    const first = offset / this.#nand.pageBytes;
    const programmed = readFileSync(this.#path('programmed'));
    for (let page = first; page < first + raw.length / this.#rawPageBytes; page++)
      programmed[page >> 3] |= 1 << (page & 7);
    writeFileSync(this.#path('programmed'), programmed);
    const file = openSync(this.#path('pages'), 'r+');
    writeSync(file, raw, 0, raw.length, first * this.#rawPageBytes);
    closeSync(file);
  }

  /** Pages as they lie on the chip, each with its spare bytes. Like the boot ROM and the SPL, it skips no bad block. */
  rawPages(offset, count) {
    const programmed = readFileSync(this.#path('programmed'));
    const file = openSync(this.#path('pages'), 'r');
    const pages = Array.from({ length: count }, (_, index) => {
      const page = offset / this.#nand.pageBytes + index;
      const raw = Buffer.alloc(this.#rawPageBytes, 0xff);
      if (programmed[page >> 3] & (1 << (page & 7))) readSync(file, raw, 0, raw.length, page * raw.length);
      return raw;
    });
    closeSync(file);
    return pages;
  }

  /** The same, without the spare bytes. */
  read(offset, bytes) {
    const { pageBytes } = this.#nand;
    const pages = this.rawPages(offset, Math.ceil(bytes / pageBytes));
    return Buffer.concat(
      pages.map((raw) => raw.subarray(0, pageBytes)),
      bytes,
    );
  }

  /** How many pages are not erased. */
  programmedPages() {
    return readFileSync(this.#path('programmed')).reduce(
      (sum, byte) => sum + byte.toString(2).replaceAll('0', '').length,
      0,
    );
  }

  /** Starts U-Boot, runs `commands`, and gives the console's text. `memory` is a list of [address, file]. */
  run(commands, memory = []) {
    const script = [
      `load hostfs - ${ENVIRONMENT_RAM} ${resolve('build/stages/u-boot/environment')}`,
      `env import -t ${ENVIRONMENT_RAM} \${filesize}`,
      // Where the board's memory starts.
      'setenv bootm_low 0x40000000',
      ...memory.map(([address, file]) => `load hostfs - ${address} ${file}`),
      ...commands,
    ];
    return consoleOf(resolve('build/stages/sandbox/u-boot'), ['-d', 'tree', '-c', script.join('\n')], this.#folder);
  }

  /** As when scripts/flash has started it. */
  flash() {
    const memory = sentOverFel();
    const [scriptAddress] = memory.find(([, file]) => file.endsWith('.scr'));
    return this.run(['setenv fel_booted 1', `setenv fel_scriptaddr ${scriptAddress}`, 'run bootcmd'], memory);
  }

  /** As when the SPL has started it. */
  boot() {
    return this.run(['run bootcmd']);
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import { NAND_ADDRESS, NAND_CONTROL_ADDRESS } from '../memory.js';
import { layout } from '../u-boot/console.js';

export const PAGE_BYTES = Number(layout.PAGE_BYTES);
export const BLOCK_BYTES = Number(layout.BLOCK_BYTES);
export const NAND_BYTES = Number(layout.NAND_BYTES);
export const UBI_OFFSET = Number(layout.UBI_OFFSET);

/** The words of `struct control` in ram_nand.c. */
const [WATCHED, OFFSET, BYTES, HELD] = [0, 4, 8, 12].map((at) => NAND_CONTROL_ADDRESS + at);
const OPERATIONS = [undefined, 'program', 'erase'];

/** The host's side of ram_nand.c. Pages have no spare bytes, and offsets count from the start of the chip. */
export class Nand {
  #memory;

  constructor(memory) {
    this.#memory = memory;
  }

  read(offset, bytes, into) {
    return this.#memory.read(NAND_ADDRESS + offset, bytes, into);
  }

  write(offset, data) {
    this.#memory.write(NAND_ADDRESS + offset, data);
  }

  /** Leaves UBI's partition as the flash script does. */
  flash(ubi) {
    const erased = Buffer.alloc(BLOCK_BYTES, 0xff);
    for (let offset = 0; offset < NAND_BYTES; offset += BLOCK_BYTES) this.write(offset, erased);
    this.write(UBI_OFFSET, ubi);
  }

  save() {
    return this.read(0, NAND_BYTES);
  }

  restore(saved) {
    this.write(0, saved);
  }

  /**
   * Gives the result of `task`. Meanwhile the guest stops half way through each page that it programs and each block that
   * it erases, until `onChange({ kind, offset, bytes })` has returned. The chip is then as a power cut would leave it.
   */
  async watch(task, onChange) {
    const memory = this.#memory;
    memory.writeWord(HELD, 0);
    memory.writeWord(WATCHED, 1);
    let isDone = false;
    const follow = async () => {
      for (; !isDone; await sleep(1)) {
        const kind = OPERATIONS[memory.readWord(HELD)];
        if (!kind) continue;
        await onChange({ kind, offset: memory.readWord(OFFSET), bytes: memory.readWord(BYTES) });
        memory.writeWord(HELD, 0);
      }
    };
    try {
      return (await Promise.all([task().finally(() => (isDone = true)), follow()]))[0];
    } finally {
      isDone = true;
      memory.writeWord(WATCHED, 0);
    }
  }
}

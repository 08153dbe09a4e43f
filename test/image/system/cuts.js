// What the NAND would hold after a power cut, kept for later while the guest goes on.
import { BLOCK_BYTES, NAND_BYTES, PAGE_BYTES } from '../nand/chip.js';

/** A block's second page says whose it is. This volume holds UBI's table of volumes, in two copies. */
const TABLE_VOLUME = 0x7fffefff;
/** The first and the last page of a copy. */
const TABLE_PAGES = [2, 7];

export class Cuts {
  /** `{ step, blocks }`, in the order taken. They share the blocks that did not change. */
  taken = [];
  #machine;

  constructor(machine) {
    this.#machine = machine;
  }

  take(step) {
    const { nand, qemuPid } = this.#machine;
    const before = this.taken.at(-1)?.blocks;
    const block = Buffer.alloc(BLOCK_BYTES);
    const blocks = [];
    if (qemuPid) process.kill(qemuPid, 'SIGSTOP');
    for (let index = 0; index < NAND_BYTES / BLOCK_BYTES; index++) {
      nand.read(index * BLOCK_BYTES, BLOCK_BYTES, block);
      const same = [before?.[index], blocks.at(-1)].find((other) => other?.equals(block));
      blocks.push(same ?? Buffer.from(block));
    }
    if (qemuPid) process.kill(qemuPid, 'SIGCONT');
    this.taken.push({ step, blocks });
  }

  /** Takes one half way through the first and the last page of each copy of the table that is written during `task`. */
  amidRenaming(step, task) {
    const { nand } = this.#machine;
    return nand.watch(task, ({ kind, offset }) => {
      const within = offset % BLOCK_BYTES;
      if (kind !== 'program' || !TABLE_PAGES.includes(within / PAGE_BYTES)) return;
      if (nand.read(offset - within + PAGE_BYTES, 12).readUInt32BE(8) === TABLE_VOLUME) this.take(step);
    });
  }

  async goBackTo({ blocks }) {
    await this.#machine.powerCut();
    for (const [index, block] of blocks.entries()) this.#machine.nand.write(index * BLOCK_BYTES, block);
  }
}

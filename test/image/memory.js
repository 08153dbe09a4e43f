import { ftruncateSync, openSync, readSync, rmSync, statfsSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const MIB = 2 ** 20;
const START_ADDRESS = 0x40000000;
export const MEMORY_MIB = 1024;
/** Linux gets this much, from the start. The rest stands in for hardware, as in ram_nand.c and machine.dtsi. */
export const BOARD_MIB = 256;
export const NAND_ADDRESS = 0x50000000;
export const NAND_CONTROL_ADDRESS = 0x70000000;
/** The page with the pin controller and the watchdog. */
const REGISTERS_ADDRESS = 0x7fc20000;
const PAGE_BYTES = 4096;

/** On a disk, the host would keep writing the guest's memory back. */
function folderWithRoom() {
  const { bavail, bsize } = statfsSync('/dev/shm');
  return bavail * bsize > 2 * MEMORY_MIB * MIB ? '/dev/shm' : tmpdir();
}

/** The emulated machine's RAM, by physical address: a file that QEMU maps, and that keeps all when QEMU is killed. */
export class Memory {
  constructor() {
    const path = join(folderWithRoom(), `holoseat-ram-${process.pid}`);
    this.descriptor = openSync(path, 'wx+', 0o600);
    // Without a name it goes with this process, however that ends.
    rmSync(path);
    ftruncateSync(this.descriptor, MEMORY_MIB * MIB);
  }

  read(address, bytes, into = Buffer.allocUnsafe(bytes)) {
    readSync(this.descriptor, into, 0, bytes, address - START_ADDRESS);
    return into;
  }

  write(address, data) {
    writeSync(this.descriptor, data, 0, data.length, address - START_ADDRESS);
  }

  readWord(address) {
    return this.read(address, 4).readUInt32LE();
  }

  writeWord(address, value) {
    this.write(address, Buffer.from(Uint32Array.of(value).buffer));
  }

  /** As a reset does. */
  clearRegisters() {
    this.write(REGISTERS_ADDRESS, Buffer.alloc(PAGE_BYTES));
  }
}

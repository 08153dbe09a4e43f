// Finds the data volume's blocks and UBIFS's nodes on the NAND. The formats are in Linux's ubi-media.h and ubifs-media.h.
import { BLOCK_BYTES, NAND_BYTES, PAGE_BYTES, UBI_OFFSET } from './chip.js';

/** As in rootfs/board/volumes.ini. */
const DATA_VOLUME_ID = 4;
const VOLUME_HEADER = { magic: 'UBI!', idAt: 8, bytes: 12 };
const NODE = { magic: Buffer.from('31181006', 'hex'), typeAt: 20, keyAt: 24, fieldsAt: 48 };
const TYPE = { inode: 0, data: 1, master: 7 };

/** `{ offset, bytes }` for each block that belongs to the data volume. */
export function dataBlocks(nand) {
  const blocks = [];
  for (let offset = UBI_OFFSET; offset < NAND_BYTES; offset += BLOCK_BYTES) {
    const header = nand.read(offset + PAGE_BYTES, VOLUME_HEADER.bytes);
    const isInUse = header.toString('latin1').startsWith(VOLUME_HEADER.magic);
    if (isInUse && header.readUInt32BE(VOLUME_HEADER.idAt) === DATA_VOLUME_ID)
      blocks.push({ offset, bytes: nand.read(offset, BLOCK_BYTES) });
  }
  return blocks;
}

/** UBIFS keeps two of these, which say where all else is. */
export const masterNodes = (node) => node[NODE.typeAt] === TYPE.master;
const nodesOf = (type) => (inode) => (node) => node[NODE.typeAt] === type && node.readUInt32LE(NODE.keyAt) === inode;
export const inodeNodes = nodesOf(TYPE.inode);
export const dataNodes = nodesOf(TYPE.data);

/** Flips a bit in each node that `isChosen`, as wear beyond the ECC's reach does. */
export function damageNodes(nand, isChosen) {
  let count = 0;
  for (const { offset, bytes } of dataBlocks(nand)) {
    for (let at = bytes.indexOf(NODE.magic); at >= 0; at = bytes.indexOf(NODE.magic, at + 1)) {
      if (!isChosen(bytes.subarray(at))) continue;
      nand.write(offset + at + NODE.fieldsAt, Buffer.of(bytes[at + NODE.fieldsAt] ^ 1));
      count++;
    }
  }
  if (count === 0) throw new Error('the data volume has no such node');
}

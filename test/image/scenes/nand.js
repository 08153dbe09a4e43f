// The shipped flash script and boot command, in U-Boot's sandbox.
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { OUTPUT } from '../machine.js';
import { Board, CHIP_PRO_NAND } from '../u-boot/board.js';
import { assignments } from '../u-boot/console.js';

const { pageBytes, spareBytes, blockPages } = CHIP_PRO_NAND;
const BLOCK_BYTES = pageBytes * blockPages;
const MIB = 2 ** 20;
/** Where the boot ROM looks for an SPL. */
const ROM_OFFSETS = Array.from({ length: 8 }, (_, index) => index * 64 * pageBytes);
const IMAGE_MAGIC = 0x27051956;
const BOOTED = /(crc32\+ OK.*){3}Transferring control to Linux/s;

const OTHER_NAND = {
  'a Hynix MLC chip': { id: 'ad de 94 da 74 c4', pageBytes: 8192, spareBytes: 640, blockPages: 256, mib: 8192 },
  'one with fewer spare bytes': { ...CHIP_PRO_NAND, id: '98 dc 90 26 76 15 01 08', spareBytes: 224 },
  'a larger one with the same pages': { ...CHIP_PRO_NAND, id: '98 d3 90 26 76 16 08 00', mib: 1024 },
};

const boardSettings = () => assignments('build/stages/u-boot/config');

/** The places where the boot ROM would find the whole SPL. */
function splCopies(board) {
  const spl = readFileSync(`${OUTPUT}/sunxi-spl-with-ecc.bin`);
  const pages = spl.length / (pageBytes + spareBytes);
  return ROM_OFFSETS.filter((offset) => Buffer.concat(board.rawPages(offset, pages)).equals(spl));
}

/** What the SPL finds at each of its two places. It takes the first that is not 'refused', whole or not. */
function uBootCopies(board) {
  const settings = boardSettings();
  const image = readFileSync(`${OUTPUT}/u-boot-sunxi-with-spl.bin`).subarray(0x8000);
  const code = image.subarray(64, 64 + image.readUInt32BE(12));
  return [settings.CONFIG_SYS_NAND_U_BOOT_OFFS, settings.CONFIG_SYS_NAND_U_BOOT_OFFS_REDUND].map((offset) => {
    const found = board.read(Number(offset), 64 + code.length);
    if (found.readUInt32BE(0) === IMAGE_MAGIC) return found.subarray(64).equals(code) ? 'whole' : 'broken';
    return settings.CONFIG_SPL_RAW_IMAGE_SUPPORT ? 'unchecked' : 'refused';
  });
}

async function flashed(t, options) {
  const board = new Board(options);
  const text = await board.flash();
  t.notMatch(text, /Unknown command|syntax error/);
  return { board, text };
}

async function goodChip(t) {
  const { board, text } = await flashed(t);
  t.match(text, /the NAND is written\nresetting/);
  t.strictSame(splCopies(board), ROM_OFFSETS, 'an SPL is wherever the boot ROM looks');
  t.strictSame(uBootCopies(board), ['whole', 'whole']);
  t.fits(await board.boot(), BOOTED, 'it boots');
  t.fits(await board.boot(), BOOTED, 'and again, after UBI has made its first changes');

  await board.run(['ubi part UBI 4096', 'ubi write 0x44000000 boot 0x1000']);
  t.match(await board.boot(), /^(?!.*Transferring).*resetting/s, 'with no kernel in the boot volume, it starts again');
  await board.flash();
  t.fits(await board.boot(), BOOTED, 'and can be flashed over');
}

/** U-Boot's half of a system update. Its own commands do what the updater would. */
async function trial(t) {
  const { board } = await flashed(t);
  const image = resolve('build/stages/boot/boot.itb');
  const ubi = (...commands) =>
    board.run(['ubi part UBI 4096', ...commands.map((command) => `ubi ${command}`)], [['0x44000000', image]]);
  const fill = `write 0x44000000 boot_spare ${statSync(image).size.toString(16)}`;
  const booted = (volume, configuration) =>
    new RegExp(`from volume ${volume} to.*Using '${configuration}' configuration.*${BOOTED.source}`, 's');

  await ubi(fill);
  t.fits(await board.boot(), booted('boot', 'chip-pro'), 'a spare that nobody asked for is left alone');
  await ubi('rename no_trial trial');
  t.fits(await board.boot(), booted('boot_spare', 'trial'), 'a trial boots the spare');
  t.fits(await board.boot(), booted('boot', 'chip-pro'), 'once');

  await ubi('write 0x44000000 boot_spare 0x100000', 'rename no_trial trial');
  t.match(await board.boot(), /^(?!.*Transferring).*boot_spare.*resetting/s, 'a damaged spare is not started');
  t.fits(await board.boot(), booted('boot', 'chip-pro'), 'and the next start is the old system');

  await ubi(fill, 'write 0x44000000 boot 0x1000', 'rename boot old', 'rename boot_spare boot', 'rename old boot_spare');
  t.fits(await board.boot(), booted('boot', 'chip-pro'), 'after the swap, the new system boots as any other');
}

async function badFirstBlocks(t) {
  const badBlocks = [0, 8 * MIB, 16 * MIB, 18 * MIB];
  const { board } = await flashed(t, { badBlocks });
  t.strictSame(splCopies(board), ROM_OFFSETS.slice(1));
  t.strictSame(uBootCopies(board), ['refused', 'whole']);
  t.fits(await board.boot(), BOOTED, 'it boots');
  const untouched = (offset) => board.rawPages(offset, blockPages).every((page) => page.every((byte) => byte === 0));
  t.strictSame(badBlocks.filter(untouched), badBlocks, 'no bad block is erased');
}

async function badBlockInsideUBoot(t) {
  const { board } = await flashed(t, { badBlocks: [8 * MIB + BLOCK_BYTES] });
  t.strictSame(uBootCopies(board), ['refused', 'whole']);
}

async function noPlaceForUBoot(t) {
  const { board, text } = await flashed(t, { badBlocks: [8 * MIB, 12 * MIB] });
  t.match(text, /could not be written\nresetting/);
  t.strictSame(splCopies(board), [], 'without an SPL, the board returns to FEL');
}

async function otherChips(t) {
  for (const [name, nand] of Object.entries(OTHER_NAND)) {
    const board = new Board({ nand });
    const theirs = Buffer.alloc(nand.pageBytes + nand.spareBytes, 0xff).fill('theirs', 0, nand.pageBytes);
    board.program(0, theirs);
    const text = await board.flash();
    t.match(text, new RegExp(`NAND: +${nand.mib} MiB.*nothing was erased\nresetting`, 's'), `${name} is refused`);
    t.ok(board.programmedPages() === 1 && board.rawPages(0, 1)[0].equals(theirs), 'and left as it was');
  }
}

async function sameCommands(t) {
  const settings = boardSettings();
  const commands = Object.keys(assignments('test/image/u-boot/sandbox.config')).filter((name) =>
    /CMD_|HUSH/.test(name),
  );
  t.strictSame(
    commands.filter((name) => settings[name] === 'y'),
    commands,
    "the board has the sandbox's commands",
  );
}

export async function nand(t) {
  for (const check of [
    sameCommands,
    goodChip,
    trial,
    badFirstBlocks,
    badBlockInsideUBoot,
    noPlaceForUBoot,
    otherChips,
  ]) {
    await t.test(check.name, { timeout: 0 }, check);
  }
}

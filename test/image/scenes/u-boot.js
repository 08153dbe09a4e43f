// The built U-Boot in QEMU, as far as it gets without a NAND controller.
import { OUTPUT } from '../machine.js';
import { layout } from '../u-boot/console.js';
import { CLOCKS_ADDRESS, PINS_ADDRESS, runInQemu, WATCHDOG_ADDRESS } from '../u-boot/qemu.js';

const NAND_PINS = [0, 1, 2, 4, 5, 6, 8, 9, 10, 11, 12, 13, 14, 15];

async function fromNand(t) {
  const text = await runInQemu();
  t.notMatch(text, /initcall failed|Failed to get clocks/, 'it starts');
  t.match(text, /Partition UBI not found.*resetting/s, 'it runs the boot command, and starts again when that fails');
  t.notMatch(text, /starting USB|Unknown command/, 'and does nothing else');
}

async function registers(t) {
  const wanted = {
    portC0: PINS_ADDRESS + 0x48,
    portC8: PINS_ADDRESS + 0x4c,
    busGates: CLOCKS_ADDRESS + 0x60,
    nandClock: CLOCKS_ADDRESS + 0x80,
    watchdog: WATCHDOG_ADDRESS + 4,
  };
  const hex = (address) => address.toString(16).padStart(8, '0');
  const reads = Object.values(wanted).map((address) => `md.l ${hex(address)} 1`);
  const text = await runInQemu({ command: [...reads, 'reset'].join('; ') });
  const bits = (name, from, count) => {
    const [, word] = new RegExp(`^${hex(wanted[name])}: (\\w{8})`, 'm').exec(text) ?? [];
    return word && (parseInt(word, 16) >>> from) % 2 ** count;
  };

  const functions = NAND_PINS.map((pin) => bits(pin < 8 ? 'portC0' : 'portC8', (pin % 8) * 4, 3));
  t.strictSame(functions, Array(NAND_PINS.length).fill(2), "it gives port C's pins to the NAND, with no SPL before it");
  t.strictSame([bits('busGates', 13, 1), bits('nandClock', 31, 1)], [1, 1], 'and starts its clocks');
  t.strictSame([bits('watchdog', 0, 2), bits('watchdog', 3, 4)], [0b11, 0xb], 'the watchdog is set to reset in 16 s');
  t.match(text, /WDT: +Started \S+ with servicing/, 'and is fed');
}

async function overFel(t) {
  const text = await runInQemu({ overFel: true, memory: { [layout.SCRIPT_RAM]: `${OUTPUT}/flash.scr` } });
  t.match(
    text,
    /\(FEL boot\).*nothing was erased\nresetting/s,
    'over FEL it runs the flash script, which finds no NAND',
  );
}

async function kernel(t) {
  const text = await runInQemu({
    command: 'bootm 0x44000000; reset',
    memory: { 0x44000000: 'build/stages/boot/boot.itb' },
  });
  t.match(text, /(crc32\+ OK.*){3}Starting kernel/s, 'it accepts the boot volume, and starts the kernel');
}

export async function uboot(t) {
  for (const check of [fromNand, registers, overFel, kernel]) await check(t);
}

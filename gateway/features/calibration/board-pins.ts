// Which pins a sensor may have. Linux hands out a pin that a UART or the NAND is using, and so cuts that device off.
import { readFileSync } from 'node:fs';
import { readChips, sysfsNumber, type Chip } from '../../sources/gpio/pins.js';

export interface Board {
  chips: readonly Chip[];
  /** The device tree's names for the board, if it has one. */
  compatible?: string;
}

const GR8: Chip = { label: '1c20800.pinctrl', base: 0, lines: 224 };
export const CHIP_PRO: Board = { chips: [GR8] };

const LINES_PER_BANK = 32;
const CHIP_PRO_FREE = /^P(B([25-9]|1[56])|D[45]|E(\d|1[01])|G13)$/;
const CHIP_PRO_USES = [
  [/^PD[23]$/, 'the UART to the Feather needs it'],
  [/^PG[34]$/, 'the console needs it'],
  [/^PC/, 'the NAND needs it'],
] as const;
const NOT_ON_HEADER = "it is not on the board's header, and may be in use inside";

const PI_CHIP = /^pinctrl-(bcm2835|bcm2711|rp1)$/;
const PI_UART_LINES = [14, 15];
const PI_HEADER_LINES = 28;

function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export const readBoard = (): Board => ({
  chips: orNothing(readChips) ?? [],
  compatible: orNothing(() => readFileSync('/proc/device-tree/compatible', 'utf8')),
});

/** The line that any of a pin's names means. A kernel without sysfs GPIO lists no chips, but names need no list. */
function lineOf(pin: string, { chips }: Board): { label: string; offset: number } | undefined {
  const [, label, offset] = /^(.+):(\d+)$/.exec(pin) ?? [];
  if (label) return { label, offset: Number(offset) };
  const known = chips.length > 0 || /^\d/.test(pin) ? chips : [GR8];
  const number = orNothing(() => sysfsNumber(pin, known)) ?? -1;
  const chip = known.find(({ base, lines }) => number >= base && number < base + lines);
  return chip && { label: chip.label, offset: number - chip.base };
}

export function isSamePin(one: string, other: string, board: Board): boolean {
  const [a, b] = [lineOf(one, board), lineOf(other, board)];
  return a && b ? a.label === b.label && a.offset === b.offset : one.toLowerCase() === other.toLowerCase();
}

/** Why the sensor must leave a pin alone. Nothing is known of other boards than the CHIP Pro and the Raspberry Pi. */
export function whyReserved(pin: string, board: Board): string | undefined {
  const line = lineOf(pin, board);
  if (!line) return undefined;
  const { label, offset } = line;
  if (PI_CHIP.test(label)) {
    if (PI_UART_LINES.includes(offset)) return 'the UART needs it';
    return offset < PI_HEADER_LINES ? undefined : NOT_ON_HEADER;
  }
  // Other Allwinner boards have a chip of the same label.
  const isChipPro = label === GR8.label && (board.compatible?.includes('nextthing,chip-pro') ?? true);
  const name = `P${'ABCDEFGHI'.charAt(offset / LINES_PER_BANK)}${offset % LINES_PER_BANK}`;
  if (!isChipPro || CHIP_PRO_FREE.test(name)) return undefined;
  return CHIP_PRO_USES.find(([pins]) => pins.test(name))?.[1] ?? NOT_ON_HEADER;
}

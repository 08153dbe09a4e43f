import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const SOC_NAME = /^P([A-I])([0-2]?\d|3[01])$/i;
const CHIP_AND_OFFSET = /^(.+):(\d+)$/;
const SYSFS_NUMBER = /^\d+$/;
const LINES_PER_BANK = 32;

export const isPinName = (pin: string): boolean =>
  [SOC_NAME, CHIP_AND_OFFSET, SYSFS_NUMBER].some((form) => form.test(pin));

export interface Chip {
  label: string;
  base: number;
  lines: number;
}

export function readChips(root = '/sys/class/gpio'): Chip[] {
  return readdirSync(root)
    .filter((entry) => entry.startsWith('gpiochip'))
    .map((entry) => {
      const read = (file: string): string => readFileSync(join(root, entry, file), 'utf8').trim();
      return { label: read('label'), base: Number(read('base')), lines: Number(read('ngpio')) };
    });
}

/** The sysfs number of a pin. Chips' bases move between kernels, so names are resolved by label. */
export function sysfsNumber(pin: string, chips: readonly Chip[]): number {
  if (SYSFS_NUMBER.test(pin)) return Number(pin);

  const [, bank, index] = SOC_NAME.exec(pin) ?? [];
  const [, label, line] = CHIP_AND_OFFSET.exec(pin) ?? [];
  const offset = bank ? 'ABCDEFGHI'.indexOf(bank.toUpperCase()) * LINES_PER_BANK + Number(index) : Number(line);
  // An Allwinner SoC with two pin controllers has banks A to I on the larger.
  const [chip] = chips
    .filter((candidate) => (bank ? candidate.label.endsWith('.pinctrl') : candidate.label === label))
    .sort((a, b) => b.lines - a.lines);

  if (!chip) {
    const found = chips.map((each) => each.label).join(', ') || 'none';
    throw new Error(
      `no ${bank ? 'Allwinner GPIO chip' : `GPIO chip "${label}"`} (found: ${found}); use chip-label:offset`,
    );
  }
  if (offset >= chip.lines) throw new Error(`${chip.label} has only ${chip.lines} lines; check the pin`);
  return chip.base + offset;
}

// What both drivers share: the pins' names, and the words for a pin that does not work.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { errnoOf, messageOf } from '../../protocol/errors.js';

export const SYSFS_ROOT = '/sys/class/gpio';
export const NO_INTERRUPTS = 'it cannot raise interrupts; choose a pin that can';
export const SAME_PIN = 'it is also the speed pin; choose another, or none for a reed switch';
const NO_SUCH_PIN = 'there is no such pin; check its name';

const SOC_NAME = /^P([A-I])([0-2]?\d|3[01])$/i;
const CHIP_AND_OFFSET = /^(.+):(\d+)$/;
const SYSFS_NUMBER = /^\d+$/;
const LINES_PER_BANK = 32;

export const isPinName = (pin: string): boolean =>
  [SOC_NAME, CHIP_AND_OFFSET, SYSFS_NUMBER].some((form) => form.test(pin));

/** Without a direction pin, the sensor is a reed switch. */
export interface Pins {
  speed: string;
  direction?: string;
}

export interface Chip {
  label: string;
  base: number;
  lines: number;
}

export const hasSysfs = (root = SYSFS_ROOT): boolean => existsSync(join(root, 'export'));

export function readChips(root = SYSFS_ROOT): Chip[] {
  return readdirSync(root)
    .filter((entry) => entry.startsWith('gpiochip'))
    .map((entry) => {
      const read = (file: string): string => readFileSync(join(root, entry, file), 'utf8').trim();
      return { label: read('label'), base: Number(read('base')), lines: Number(read('ngpio')) };
    });
}

/** The chip and offset of a pin that is not given by number. Chips' bases move between kernels, so it goes by label. */
function lineByName<C extends Omit<Chip, 'base'>>(pin: string, chips: readonly C[]): { chip: C; offset: number } {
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
  return { chip, offset };
}

export function sysfsNumber(pin: string, chips: readonly Chip[]): number {
  if (SYSFS_NUMBER.test(pin)) return Number(pin);
  const { chip, offset } = lineByName(pin, chips);
  return chip.base + offset;
}

/** A pin's place among chips that have no base, as on the character device. Only sysfs can say what a number means. */
export function lineOf<C extends Omit<Chip, 'base'>>(
  pin: string,
  chips: readonly C[],
  sysfsRoot = SYSFS_ROOT,
): { chip: C; offset: number } {
  if (!SYSFS_NUMBER.test(pin)) return lineByName(pin, chips);
  if (!hasSysfs(sysfsRoot)) throw new Error('a kernel without sysfs GPIO has no pin numbers; use chip-label:offset');
  const number = Number(pin);
  const owner = readChips(sysfsRoot).find(({ base, lines }) => number >= base && number < base + lines);
  if (!owner) throw new Error(NO_SUCH_PIN);
  const alike = chips.filter(({ label, lines }) => label === owner.label && lines === owner.lines);
  if (alike.length > 1) throw new Error(`several chips are labelled "${owner.label}"; use --gpio onoff`);
  return lineByName(`${owner.label}:${number - owner.base}`, alike);
}

export type PinRole = 'speed' | 'direction';

function causeOf(error: unknown): string {
  const path = error instanceof Error && 'path' in error ? String(error.path) : '';
  switch (errnoOf(error)) {
    case 'EBUSY':
      return 'it is busy; stop the driver or program that holds it, or choose another pin';
    case 'EINVAL':
      return NO_SUCH_PIN;
    case 'EACCES':
    case 'EPERM':
      return 'permission is denied; install the udev rules and join the gpio group';
    case 'ENOENT':
      return `${path} is missing; the kernel needs CONFIG_GPIO_SYSFS (with no sensor, use --simulate)`;
    default:
      return messageOf(error);
  }
}

/** Names the pin, the cause and the fix, in the same words for either driver. */
export const pinError = (role: PinRole, pin: string, error: unknown): Error =>
  new Error(`${role} pin ${pin}: ${causeOf(error)}`, { cause: error });

export const addonError = (name: string, error: unknown): Error =>
  new Error(`the ${name} add-on did not load (${messageOf(error).split('\n')[0]}); run npm install again`);

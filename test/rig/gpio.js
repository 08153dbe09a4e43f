// @ts-check
import { made } from './build.js';
import { startProgram } from './program.js';

/**
 * @typedef {{ label: string, base: number, lines: number, interrupts?: number[] }} Chip
 *   `interrupts` has the offsets that can raise one; without it, all can.
 * @typedef {{ pin: number, level: number, monotonicMs: number }} Edge
 */

/** @type {(first: number, last: number) => number[]} */
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** @type {Chip} The CHIP Pro's GPIO controller. Of its pins, PB2 to PB14, PE0, PE1 and PG0 to PG13 have interrupts. */
export const GR8 = {
  label: '1c20800.pinctrl',
  base: 0,
  lines: 224,
  interrupts: [...range(34, 46), 128, 129, ...range(192, 205)],
};
/** Offsets of the default pins, PG13 and PE0. */
export const OFFSET = { speed: 205, direction: 128 };

/**
 * Starts a stand-in for /sys/class/gpio, with a sensor on two of its pins. It needs root. Pins are sysfs numbers.
 * @param {{ chips?: Chip[], speedPin?: number, directionPin?: number, pulsesPerTurn?: number }} [options]
 *   The sensor is on the first chip's default pins unless they are given.
 */
export async function startGpio({
  chips = [GR8],
  speedPin = (chips[0]?.base ?? 0) + OFFSET.speed,
  directionPin = (chips[0]?.base ?? 0) + OFFSET.direction,
  pulsesPerTurn = 18,
} = {}) {
  /** @type {Edge[]} */
  const edges = [];
  const { pid, command, stop } = startProgram(await made('test/rig', 'build/gpio'), [], (name, monotonicMs, fields) => {
    if (name === 'edge') edges.push({ pin: Number(fields[0]), level: Number(fields[1]), monotonicMs });
  });
  for (const { base, lines, label, interrupts = range(0, lines - 1) } of chips) {
    await command('chip', base, lines, label);
    const others = range(0, lines - 1).filter((offset) => !interrupts.includes(offset));
    await Promise.all(others.map((offset) => command('no-interrupt', base + offset)));
  }
  await command('set', directionPin, 1);
  edges.length = 0;

  return {
    pid,
    speedPin,
    directionPin,
    /** Every change of level so far, stamped just before watchers were told. A long run may empty it. */
    edges,
    /** Put this before a command line to let it see the stand-in. The command keeps the spawned pid. */
    prefix: ['nsenter', `--target=${pid}`, '--mount', '--wd=.'],
    /** The stand-in, as this process reaches it. */
    folder: `/proc/${pid}/root/sys/class/gpio`,
    /** @type {(pin: number, level: number) => Promise<void>} */
    set: (pin, level) => command('set', pin, level),
    /** @type {(pin: number, busy: boolean) => Promise<void>} A busy pin belongs to a driver, and cannot be exported. */
    setBusy: (pin, busy) => command('busy', pin, Number(busy)),
    /** @type {(pin: number) => Promise<void>} As a boot loader may leave a pin: on PWM, say, yet free to export. */
    leaveOnPeripheral: (pin) => command('peripheral', pin),
    /** Pedals steadily until the next call: backwards when negative, not at all at 0. @param {number} cadenceRpm */
    async pedal(cadenceRpm) {
      const halfPeriodNs = cadenceRpm && Math.round(30e9 / Math.abs(cadenceRpm) / pulsesPerTurn);
      if (cadenceRpm) void command('set', directionPin, Number(cadenceRpm > 0));
      await command('wave', speedPin, halfPeriodNs);
    },
    stop,
  };
}

import { accessSync, constants, existsSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { errnoOf } from '../protocol/errors.js';

const POLLS = 50;
const POLL_MS = 20;

/**
 * Exports a pin, and waits for udev to hand it over. onoff would wait in a busy loop, which blocks the pedal thread
 * and, on one core, keeps udev from running.
 */
export async function exportPin(number: number): Promise<void> {
  const folder = `/sys/class/gpio/gpio${number}`;
  if (!existsSync(folder)) writeFileSync('/sys/class/gpio/export', String(number));
  for (let poll = 1; ; poll++) {
    try {
      // A pin without interrupts has no `edge`.
      const files = ['value', 'edge'].map((name) => `${folder}/${name}`).filter((file) => existsSync(file));
      return files.forEach((file) => accessSync(file, constants.W_OK));
    } catch (error) {
      if (errnoOf(error) !== 'EACCES' || poll === POLLS) throw error;
    }
    await sleep(POLL_MS);
  }
}

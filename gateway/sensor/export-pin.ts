import { accessSync, constants, existsSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { errnoOf } from '../protocol/errors.js';

const POLLS = 50;
const POLL_MS = 20;

/**
 * Exports a pin, and waits for udev to hand it over. onoff would wait in a busy loop, which blocks the pedal thread
 * and, on one core, keeps udev from running. Says whether the pin was exported already.
 */
export async function exportPin(number: number): Promise<boolean> {
  const folder = `/sys/class/gpio/gpio${number}`;
  const wasExported = existsSync(folder);
  if (!wasExported) writeFileSync('/sys/class/gpio/export', String(number));
  for (let poll = 1; ; poll++) {
    try {
      // A pin without interrupts has no `edge`.
      const files = ['value', 'edge'].map((name) => `${folder}/${name}`).filter((file) => existsSync(file));
      for (const file of files) accessSync(file, constants.W_OK);
      return wasExported;
    } catch (error) {
      if (errnoOf(error) !== 'EACCES' || poll === POLLS) throw error;
    }
    await sleep(POLL_MS);
  }
}

import { accessSync, closeSync, constants, existsSync, openSync, readFileSync, readSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BinaryValue, Gpio } from 'onoff';
import { errnoOf } from '../../protocol/errors.js';
import { addonError, NO_INTERRUPTS, SYSFS_ROOT as ROOT } from './pins.js';

const POLLS = 50;
const POLL_MS = 20;

type Edge = 'both' | 'none';

/** Pins of ours that stay exported after a failed try, since udev would have to begin again with each new export. */
const awaitingUdev = new Set<number>();

/** onoff would wait in a busy loop, which blocks the pedal thread and, on one core, keeps udev from running. */
async function waitForUdev(folder: string): Promise<void> {
  const files = ['value', 'direction', 'edge', 'active_low'].map((name) => `${folder}/${name}`).filter(existsSync);
  for (let poll = 1; ; poll++) {
    try {
      for (const file of files) accessSync(file, constants.W_OK);
      return;
    } catch (error) {
      if (errnoOf(error) !== 'EACCES' || poll === POLLS) throw error;
    }
    await sleep(POLL_MS);
  }
}

/**
 * Makes the pin a plain input, whatever its last user left. On an Allwinner SoC, any write to `direction` takes the
 * pin's interrupt function away, and only a change of `edge` gives it back; so the order matters.
 */
function reset(folder: string): void {
  if (existsSync(`${folder}/edge`)) writeFileSync(`${folder}/edge`, 'none');
  writeFileSync(`${folder}/active_low`, '0');
  // The kernel leaves it out for a pin whose direction is fixed.
  if (existsSync(`${folder}/direction`)) writeFileSync(`${folder}/direction`, 'in');
}

function unexport(number: number): void {
  try {
    writeFileSync(`${ROOT}/unexport`, String(number));
  } catch {
    // Someone else has done it.
  }
}

/** An input pin in sysfs, where nobody owns a pin: it outlives a crash, and any program may change it. */
export class Input {
  private readonly byte = Buffer.alloc(1);
  /** A second view of `value`, because a read through onoff's would swallow an interrupt that is waiting. */
  private readonly peekFd: number;

  private constructor(
    readonly gpio: Gpio,
    readonly number: number,
    private readonly edge: Edge,
    private readonly wasExported: boolean,
  ) {
    this.peekFd = openSync(`${this.folder}/value`, 'r');
  }

  static async open(number: number, edge: Edge): Promise<Input> {
    const onoff = await import('onoff').catch((error: unknown) => {
      throw addonError('onoff', error);
    });
    const folder = `${ROOT}/gpio${number}`;
    const isExported = existsSync(folder);
    const wasExported = !awaitingUdev.delete(number) && isExported;
    if (!isExported) writeFileSync(`${ROOT}/export`, String(number));
    try {
      // Asked first, because sysfs answers a write to a missing file with "permission denied".
      if (edge !== 'none' && !existsSync(`${folder}/edge`)) throw new Error(NO_INTERRUPTS);
      await waitForUdev(folder);
      // onoff hides every failure to set up a pin that is exported already, so it is given none of that to do.
      reset(folder);
      if (edge !== 'none') writeFileSync(`${folder}/edge`, edge);
      const gpio = new onoff.Gpio(number, 'in', edge === 'none' ? undefined : edge, { reconfigureDirection: false });
      return new Input(gpio, number, edge, wasExported);
    } catch (error) {
      if (!wasExported && errnoOf(error) === 'EACCES') awaitingUdev.add(number);
      else if (!wasExported) unexport(number);
      throw edge !== 'none' && errnoOf(error) === 'EIO' ? new Error(NO_INTERRUPTS) : error;
    }
  }

  private get folder(): string {
    return `${ROOT}/gpio${this.number}`;
  }

  /** The level; nothing once the pin has been unexported, even if it was exported again. */
  peek(): BinaryValue | undefined {
    try {
      readSync(this.peekFd, this.byte, 0, 1, 0);
      return this.byte.toString() === '1' ? 1 : 0;
    } catch {
      return undefined;
    }
  }

  /** Whether it is still as it was opened, as far as sysfs shows. */
  isIntact(): boolean {
    const shows = (name: string, wanted: string): boolean => {
      try {
        return readFileSync(`${this.folder}/${name}`, 'utf8').trim() === wanted;
      } catch (error) {
        return errnoOf(error) === 'ENOENT';
      }
    };
    const hasEdge = this.edge === 'none' || shows('edge', this.edge);
    return hasEdge && shows('direction', 'in') && shows('active_low', '0') && this.peek() !== undefined;
  }

  /** Sets it up again in place. False if it has to be opened anew. */
  restore(): boolean {
    if (this.peek() === undefined) return false;
    try {
      reset(this.folder);
      if (this.edge !== 'none') this.gpio.setEdge(this.edge);
      return true;
    } catch {
      return false;
    }
  }

  close(): void {
    // A pin that someone else exported, before or since, may be a running gateway's.
    const isOurs = !this.wasExported && this.peek() !== undefined;
    closeSync(this.peekFd);
    if (isOurs) this.gpio.unexport();
    else this.gpio.unwatchAll();
  }
}

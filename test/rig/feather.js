// @ts-check
import { EventEmitter } from 'node:events';
import { made, madeFirmware } from './build.js';
import { Pc } from './pc.js';
import { startProgram } from './program.js';

/** Long enough to boot, enumerate and send every device's rest state. */
const BOOT_MS = 60;

/**
 * The shipped firmware in simavr, between a pty and a PC. Commands take effect in order.
 *
 * Events, each with a stamp last: `report` (the report alone), `led` (lit), `restart` (into the bootloader?),
 * `detached`, `wakeup` (it tried to wake the PC) and, when stepped, `uart` (the bytes it sent).
 */
export class Feather extends EventEmitter {
  /** The serial port to give the gateway. */
  path = '';
  pc = new Pc();
  led = false;
  /** As of the latest event or command. */
  emulatedMs = 0;
  /** @type {Record<string, Buffer>} The USB `device` and `configuration` descriptors, and the HID `descriptor`. */
  descriptors = {};
  /** @type {Buffer | undefined} */
  #answer;
  #program;

  /** @param {string} harness @param {string} elf @param {boolean} paced */
  constructor(harness, elf, paced) {
    super();
    this.#program = startProgram(harness, [elf, paced ? 'paced' : 'stepped'], (...event) => this.#hear(...event));
  }

  get pid() {
    return this.#program.pid;
  }

  /** Lets emulated time pass. @param {number} ms */
  run = (ms) => this.#program.command('run', Math.round(ms * 1000));
  /** @param {boolean} down */
  setButton = (down) => this.#program.command('button', Number(down));
  /** The USB cable, which is also its power. The pty stays, silent. @param {boolean} plugged */
  setPlugged = (plugged) => this.#program.command('power', Number(plugged));
  /** The UART wires, both ways. @param {boolean} joined */
  setWire = (joined) => this.#program.command('wire', Number(joined));
  /** @param {boolean} polling */
  setPolling = (polling) => this.#program.command('poll', Number(polling));
  /** @param {boolean} suspended */
  setSuspended = (suspended) => this.#program.command('suspend', Number(suspended));
  /** The PC resets the bus and enumerates again. */
  resetBus = () => this.#program.command('bus-reset');
  /** Traps the firmware in an endless loop. */
  hang = () => this.#program.command('hang');
  /** Puts up to 16 KiB on the wire. @param {Uint8Array} bytes */
  sendToFeather = (bytes) => this.#program.command('to-feather', Buffer.from(bytes).toString('hex'));
  /** @param {Uint8Array} bytes */
  sendToGateway = (bytes) => this.#program.command('to-gateway', Buffer.from(bytes).toString('hex'));
  stop = () => this.#program.stop();

  /** Presses the Enable button, and lets it go after `ms` of emulated time. */
  async pressButton(ms = 80) {
    await Promise.all([this.setButton(true), this.run(ms), this.setButton(false), this.run(40)]);
  }

  /**
   * A USB control transfer.
   * @param {number[]} bytes the setup packet, then any data to send
   * @returns {Promise<Buffer | undefined>} the data, or undefined for a stall
   */
  async control(bytes) {
    await this.#program.command('control', Buffer.from(bytes).toString('hex'));
    return this.#answer;
  }

  /** @param {string} name @param {number} monotonicMs @param {string[]} fields */
  #hear(name, monotonicMs, [first = '', hex = '']) {
    if (name === 'pty') return void (this.path = first);
    this.emulatedMs = Number(first) / 1e6;
    const stamp = { emulatedMs: this.emulatedMs, monotonicMs };
    const bytes = Buffer.from(hex, 'hex');

    if (['device', 'configuration', 'descriptor'].includes(name)) this.descriptors[name] = bytes;
    if (name === 'descriptor') this.pc.attach(bytes);
    if (name === 'detached') this.pc.detach();
    if (name === 'answer' || name === 'stall') this.#answer = name === 'answer' ? bytes : undefined;
    if (name === 'led') this.led = bytes[0] === 1;

    if (name === 'report') this.emit(name, this.pc.receive(bytes, stamp));
    if (name === 'led' || name === 'restart') this.emit(name, bytes[0] === 1, stamp);
    if (name === 'detached' || name === 'wakeup') this.emit(name, stamp);
    if (name === 'uart') this.emit(name, bytes, stamp);
  }
}

/**
 * Builds what is out of date, and starts a Feather that the PC has enumerated.
 * @param {{ paced?: boolean }} [options] Paced, it keeps to real time. Otherwise it is stepped: time passes only in
 *   `run`, and frames go through `sendToFeather` and the `uart` event.
 */
export async function startFeather({ paced = true } = {}) {
  const [harness, { elf }] = await Promise.all([made('test/rig', 'build/feather'), madeFirmware()]);
  const feather = new Feather(harness, elf, paced);
  await feather.run(BOOT_MS);
  return feather;
}

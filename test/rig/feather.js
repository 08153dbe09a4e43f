// @ts-check
import { EventEmitter } from 'node:events';
import { made, madeFirmware } from './build.js';
import { Pc } from './pc.js';
import { startProgram } from './program.js';

/** Long enough to boot, enumerate and send every device's rest state, and its repeat. */
const BOOT_MS = 300;
const ID_BYTES = 4;

/**
 * The shipped firmware in simavr, between a pty and a PC. Commands take effect in order.
 *
 * Events, each with a stamp last: `report` (the report alone), `led` (lit), `restart` (into the bootloader?),
 * `attached`, `detached`, `wakeup` (it tried to wake the PC), `transfer` (the endpoint and data of one that was
 * submitted and has completed) and, when stepped, `uart` (the bytes it sent).
 */
export class Feather extends EventEmitter {
  /** The serial port to give the gateway. */
  path = '';
  pc = new Pc();
  led = false;
  eepromWrites = 0;
  /** It is on the bus, and has an address. */
  attached = false;
  /** As of the latest event or command. */
  emulatedMs = 0;
  /** @type {Record<string, Buffer>} The USB `device` and `configuration` descriptors, and the HID `descriptor`. */
  descriptors = {};
  /** @type {Buffer | undefined} */
  #answer;
  /** @type {Map<number, (moved: Buffer | undefined, stamp: import('./pc.js').Stamp) => void>} */
  #transfers = new Map();
  #lastTransferId = 0;
  #program;

  /** @param {string} harness @param {string[]} args */
  constructor(harness, args) {
    super();
    this.#program = startProgram(harness, args, (...event) => this.#hear(...event));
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
  /** Makes it another chip. @param {string} hex ten bytes */
  setSerial = (hex) => this.#program.command('serial', hex);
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

  /** Sends the Xbox pad a packet, and gives whether it was taken. @param {number[]} bytes */
  async sendToPad(bytes) {
    await this.#program.command('to-pad', Buffer.from(bytes).toString('hex'));
    return this.#answer !== undefined;
  }

  /**
   * Starts a transfer for a host other than the rig's own. Once `cancel` has settled, `onEnd` is not called.
   * @param {{ endpoint: number, reads: boolean, length: number, setup: Buffer, data: Buffer }} request
   * @param {(moved: Buffer | undefined) => void} onEnd gets the bytes that went either way, or undefined for a stall
   */
  submit({ endpoint, reads, length, setup, data }, onEnd) {
    const id = ++this.#lastTransferId;
    const words = Buffer.from(Uint32Array.of(id, length).buffer);
    const request = Buffer.concat([words, Buffer.of(endpoint, Number(reads)), setup, data]);
    this.#transfers.set(id, (moved, stamp) => {
      if (moved) this.emit('transfer', { endpoint, data: moved }, stamp);
      onEnd(moved);
    });
    void this.#program.command('submit', request.toString('hex'));
    return {
      cancel: async () => {
        await this.#program.command('cancel', words.toString('hex', 0, ID_BYTES));
        this.#transfers.delete(id);
      },
    };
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
    if (name === 'attached' || name === 'detached') this.attached = name === 'attached';
    if (name === 'completed' || name === 'stalled') {
      const id = bytes.readUInt32LE();
      this.#transfers.get(id)?.(name === 'completed' ? bytes.subarray(ID_BYTES) : undefined, stamp);
      this.#transfers.delete(id);
    }
    if (name === 'led') this.led = bytes[0] === 1;
    if (name === 'eeprom-write') this.eepromWrites++;

    if (name === 'report') this.emit(name, this.pc.receive(bytes, stamp));
    if (name === 'xusb-report') this.emit('report', this.pc.receiveXusb(bytes, stamp));
    if (name === 'led' || name === 'restart') this.emit(name, bytes[0] === 1, stamp);
    if (name === 'attached' || name === 'detached' || name === 'wakeup') this.emit(name, stamp);
    if (name === 'uart') this.emit(name, bytes, stamp);
  }
}

/**
 * Builds what is out of date, and starts a Feather that the PC has enumerated.
 * @param {{ paced?: boolean, ownHost?: boolean, elf?: string }} [options] Paced, it keeps to real time. Otherwise it is
 *   stepped: time passes only in `run`, and frames go through `sendToFeather` and the `uart` event. Without `ownHost`,
 *   enumeration is left to whoever calls `submit`, and `pc` sees nothing. `elf` replaces the shipped firmware.
 */
export async function startFeather({ paced = true, ownHost = true, elf } = {}) {
  const [harness, built] = await Promise.all([made('test/rig', 'build/feather'), madeFirmware()]);
  const feather = new Feather(harness, [elf ?? built.elf, paced ? 'paced' : 'stepped', ownHost ? 'own' : 'outside']);
  await feather.run(BOOT_MS);
  return feather;
}

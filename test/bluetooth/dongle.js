// The unit's own controller, with a tap on its wire.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { tempFolder } from '../support/folder.js';
import { packetSplitter } from './air.js';

const OPCODE = { reset: 0x0c03, createConnection: 0x200d };
const EVENT = { disconnected: 0x05, commandComplete: 0x0e, commandStatus: 0x0f, le: 0x3e };
const LE_EVENT = { connected: 0x01, advertisement: 0x02 };
const DISCONNECT = [1, 0x06, 0x04, 3];
const REMOTE_USER_ENDED = 0x13;

const addressIn = (bytes) => Buffer.from(bytes).reverse().toString('hex').toUpperCase().match(/../g).join(':');

export class Dongle {
  /** Every address that it was told to connect to. */
  dialled = new Set();
  attempts = 0;
  /** The most commands that were ever unanswered at once. */
  mostCommands = 0;
  /** For HOLOSEAT_BLUETOOTH_H4. */
  path = join(tempFolder(), 'h4');
  #commands = 0;
  #controller;
  #handle;
  #host;
  #server;

  constructor(controller) {
    this.#controller = controller.on('data', (packet) => this.#toHost(packet));
  }

  /** Gives it a host, anything with `write(packet)`. What it returns takes the host's bytes. */
  attach(host) {
    this.#host = host;
    this.#commands = 0;
    return packetSplitter((packet) => this.#toController(packet));
  }

  /** Serves `path`. */
  async plugIn() {
    this.#server = createServer((socket) => socket.on('error', () => {}).on('data', this.attach(socket)));
    await once(this.#server.listen(this.path).unref(), 'listening');
  }

  unplug() {
    this.#server?.close();
    this.#host?.destroy();
    this.#host = undefined;
    this.#dropLink();
  }

  /** The host hears an advertisement with just this data, whatever its form. */
  overhear(address, data) {
    const from = Buffer.from(address.replaceAll(':', ''), 'hex').reverse();
    const report = [LE_EVENT.advertisement, 1, 0, 1, ...from, data.length, ...data, 0xc0];
    this.#host?.write(Buffer.of(4, EVENT.le, report.length, ...report));
  }

  /** The host gets this from the connected device, on ATT's channel. */
  receive(data) {
    this.#host.write(
      Buffer.of(2, this.#handle[0], this.#handle[1] | 0x20, data.length + 4, 0, data.length, 0, 4, 0, ...data),
    );
  }

  /** btvirt has no supervision timeout, by which a real sensor would find that its central has gone. */
  #dropLink() {
    if (this.#handle) this.#controller.write(Buffer.of(...DISCONNECT, ...this.#handle, REMOTE_USER_ENDED));
    this.#handle = undefined;
  }

  #toController(packet) {
    const opcode = packet[0] === 1 ? packet.readUInt16LE(1) : undefined;
    if (opcode) this.mostCommands = Math.max(this.mostCommands, ++this.#commands);
    if (opcode === OPCODE.reset) this.#dropLink();
    if (opcode === OPCODE.createConnection) {
      this.attempts++;
      this.dialled.add(addressIn(packet.subarray(10, 16)));
    }
    this.#controller.write(packet);
  }

  #toHost(packet) {
    const event = packet[0] === 4 ? packet[1] : undefined;
    if (event === EVENT.commandComplete || event === EVENT.commandStatus)
      this.#commands = Math.max(0, this.#commands - 1);
    if (event === EVENT.le && packet[3] === LE_EVENT.connected && packet[4] === 0) this.#handle = packet.subarray(5, 7);
    if (event === EVENT.disconnected) this.#handle = undefined;
    this.#host?.write(packet);
  }
}

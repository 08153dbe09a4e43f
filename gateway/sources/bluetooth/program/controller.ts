import { EventEmitter } from 'node:events';
import { TransportError } from '../../../core/cycling/transport.js';
import { messageOf } from '../../../protocol/errors.js';
import { PACKET, type Channel, type OpenChannel } from './channel.js';

const EVENT = { commandComplete: 0x0e, commandStatus: 0x0f, hardwareError: 0x10 };
const COMMAND_LIMIT_MS = 5000;

/** The opcode of the command that an event answers. */
function answeredBy(packet: Buffer): number | undefined {
  if (packet[0] !== PACKET.event) return undefined;
  if (packet[1] === EVENT.commandComplete && packet.length >= 6) return packet.readUInt16LE(4);
  if (packet[1] === EVENT.commandStatus && packet.length >= 7) return packet.readUInt16LE(5);
  return undefined;
}

/**
 * A radio's HCI. Commands go one at a time: noble sends them in bursts, the user channel has no flow control, and a
 * controller need only have room for one.
 */
export class Controller extends EventEmitter<{ packet: [Buffer] }> {
  private readonly ending = new AbortController();
  /** Aborts, with a `TransportError`, once the radio is gone or closed. */
  readonly gone = this.ending.signal;
  private readonly commands: Buffer[] = [];
  private channel: Channel | undefined;
  private limit: NodeJS.Timeout | undefined;

  static async open(openChannel: OpenChannel): Promise<Controller> {
    const controller = new Controller();
    controller.channel = await openChannel({
      onPacket: (packet) => controller.hear(packet),
      onGone: () => controller.close('was unplugged; plug it in again'),
    });
    return controller;
  }

  write(packet: Buffer): void {
    if (this.gone.aborted) return;
    if (packet[0] !== PACKET.command) return this.channel?.write(packet);
    if (this.commands.push(packet) === 1) this.sendCommand();
  }

  /** `why` follows "the Bluetooth radio". */
  close(why: string): void {
    if (this.gone.aborted) return;
    clearTimeout(this.limit);
    this.ending.abort(new TransportError('no_radio', `the Bluetooth radio ${why}`));
    this.channel?.close();
  }

  private sendCommand(): void {
    const [command] = this.commands;
    if (!command) return;
    this.limit = setTimeout(() => this.close('does not answer; unplug it and plug it in again'), COMMAND_LIMIT_MS);
    this.channel?.write(command);
  }

  private hear(packet: Buffer): void {
    if (this.gone.aborted) return;
    if (packet[0] === PACKET.event && packet[1] === EVENT.hardwareError)
      return this.close('reported a fault; if it keeps doing so, try another');
    const [command] = this.commands;
    if (command && answeredBy(packet) === command.readUInt16LE(1)) {
      clearTimeout(this.limit);
      this.commands.shift();
      this.sendCommand();
    }
    try {
      this.emit('packet', packet);
    } catch (error) {
      // noble throws on some packets that are cut short, and anyone in range can send one.
      console.error(`holoseat-bluetooth: passed over a malformed packet (${messageOf(error)})`);
    }
  }
}

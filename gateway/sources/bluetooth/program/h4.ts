// A controller behind a Unix socket that speaks H4, the serial form of HCI, as BlueZ's emulator btvirt does.
import { once } from 'node:events';
import { connect } from 'node:net';
import { TransportError } from '../../../core/cycling/transport.js';
import { errnoOf } from '../../../protocol/errors.js';
import { PACKET, type OpenChannel } from './channel.js';

/** Of the first packet, or Infinity while its header is incomplete. */
function packetLength(bytes: Buffer): number {
  if (bytes[0] === PACKET.event) return bytes.length < 3 ? Infinity : 3 + bytes.readUInt8(2);
  return bytes.length < 5 ? Infinity : 5 + bytes.readUInt16LE(3);
}

export const h4Channel =
  (path: string): OpenChannel =>
  async (listener) => {
    const socket = connect(path);
    await once(socket, 'connect').catch((error: unknown) => {
      const fault = errnoOf(error) === 'EACCES' ? 'no_permission' : 'no_radio';
      throw new TransportError(fault, `no Bluetooth radio at ${path} (${errnoOf(error)}); check HOLOSEAT_BLUETOOTH_H4`);
    });
    let bytes = Buffer.alloc(0);
    socket.on('data', (more) => {
      bytes = Buffer.concat([bytes, more]);
      for (let length = packetLength(bytes); length <= bytes.length; length = packetLength(bytes)) {
        listener.onPacket(bytes.subarray(0, length));
        bytes = bytes.subarray(length);
      }
    });
    socket.on('error', () => {}).on('close', () => listener.onGone());
    return { write: (packet) => void socket.write(packet), close: () => void socket.destroy() };
  };

// The envelope, the same in every link version: 0, COBS(message, two CRC-16s), 0. See docs/link.md.

/** No version may send a longer message. It also keeps every COBS run under 254 bytes. */
export const MAX_MESSAGE_BYTES = 58;
const CHECK_BYTES = 4;
const MAX_STUFFED_BYTES = 1 + MAX_MESSAGE_BYTES + CHECK_BYTES;

/** A reflected CRC-16 that starts from 0xFFFF. */
function crc16(polynomial: number): (bytes: Uint8Array) => number {
  const table = Uint16Array.from({ length: 256 }, (_, crc) => {
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ polynomial : crc >> 1;
    return crc;
  });
  return (bytes) => {
    let crc = 0xffff;
    for (const byte of bytes) crc = (crc >> 8) ^ table[(crc ^ byte) & 0xff]!;
    return crc;
  };
}

// One CRC-16 passes one badly damaged frame in 65,536, which a noisy wire reaches within hours. Two do not.
export const crcMcrf4xx = crc16(0x8408);
export const crcModbus = crc16(0xa001);

export function frame(message: Uint8Array): Buffer {
  const wire = Buffer.allocUnsafe(message.length + CHECK_BYTES + 3).fill(0);
  wire.set(message, 2);
  wire.writeUInt16LE(crcMcrf4xx(message), 2 + message.length);
  wire.writeUInt16LE(crcModbus(message), 4 + message.length);
  // COBS in place: each zero between the delimiters becomes the distance to the next.
  for (let at = wire.length - 2, next = at + 1; at > 0; at--) {
    if (wire[at] !== 0) continue;
    wire[at] = next - at;
    next = at;
  }
  return wire;
}

function unframe(stuffed: Buffer): Buffer | undefined {
  let at = 0;
  while (at < stuffed.length) {
    const distance = stuffed[at]!;
    stuffed[at] = 0;
    at += distance;
  }
  const end = stuffed.length - CHECK_BYTES;
  if (at !== stuffed.length || end < 2) return undefined;
  const message = stuffed.subarray(1, end);
  const intact =
    stuffed.readUInt16LE(end) === crcMcrf4xx(message) && stuffed.readUInt16LE(end + 2) === crcModbus(message);
  return intact ? message : undefined;
}

/** Cuts a stream into frames, in bounded memory whatever arrives. */
export class FrameReader {
  private readonly stuffed = Buffer.alloc(MAX_STUFFED_BYTES);
  private length = 0;

  /** The message of each frame that these bytes end, or undefined for a damaged one. */
  push(bytes: Uint8Array): (Buffer | undefined)[] {
    const messages = [];
    for (const byte of bytes) {
      if (byte !== 0) {
        if (this.length < MAX_STUFFED_BYTES) this.stuffed[this.length] = byte;
        this.length++;
      } else if (this.length > 0) {
        const fits = this.length <= MAX_STUFFED_BYTES;
        messages.push(fits ? unframe(Buffer.from(this.stuffed.subarray(0, this.length))) : undefined);
        this.length = 0;
      }
    }
    return messages;
  }
}

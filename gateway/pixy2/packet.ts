export const REQUEST = {
  changeProgram: 2,
  resolution: 12,
  version: 14,
  brightness: 16,
  servos: 18,
  led: 20,
  lamp: 22,
  fps: 24,
  blocks: 32,
  features: 48,
  mode: 54,
  vector: 56,
  nextTurn: 58,
  defaultTurn: 60,
  reverseVector: 62,
  rgb: 112,
} as const;

export const REPLY = { result: 1, error: 3, resolution: 13, version: 15, blocks: 33, features: 49 } as const;

export const BLOCK_BYTES = 14;
/** The colour-block program's frame, in pixels. */
export const FRAME = { width: 316, height: 208 } as const;

export const REQUEST_SYNC = Buffer.of(0xae, 0xc1);
const REPLY_SYNC = Buffer.of(0xaf, 0xc1);
const REPLY_HEADER_BYTES = 6;

export interface Packet {
  type: number;
  payload: Buffer;
}

const checksum = (payload: Buffer): number => payload.reduce((sum, byte) => sum + byte, 0);

/** A 16-bit field, low byte first. */
export const word = (value: number): number[] => [value & 0xff, (value >> 8) & 0xff];

export const encodeRequest = (type: number, payload: readonly number[]): Buffer =>
  Buffer.of(...REQUEST_SYNC, type, payload.length, ...payload);

export const encodeReply = ({ type, payload }: Packet): Buffer =>
  Buffer.of(...REPLY_SYNC, type, payload.length, ...word(checksum(payload)), ...payload);

/** The checksum leaves out the type and the length, so these are checked against each other. */
const LENGTH_FITS = new Map<number, (length: number) => boolean>([
  [REPLY.result, (length) => length === 4],
  [REPLY.error, (length) => length === 1 || length === 4],
  [REPLY.resolution, (length) => length === 4],
  [REPLY.version, (length) => length >= 6],
  [REPLY.blocks, (length) => length % BLOCK_BYTES === 0],
  [REPLY.features, (length) => length !== 1],
]);

/** Finds the good replies in a stream of bytes, however it is cut up and whatever lies between them. */
export class ReplyReader {
  private held = Buffer.alloc(0);

  push(bytes: Uint8Array): Packet[] {
    const stream = Buffer.concat([this.held, bytes]);
    const packets: Packet[] = [];
    let used = 0;
    // Every sync is tried, so that a false one claiming a long payload does not hold up a real reply behind it.
    for (let at = stream.indexOf(REPLY_SYNC); at >= 0; at = stream.indexOf(REPLY_SYNC, Math.max(at + 1, used))) {
      const packet = replyAt(stream, at);
      if (!packet) continue;
      packets.push(packet);
      used = at + REPLY_HEADER_BYTES + packet.payload.length;
    }
    this.held = stream.subarray(Math.max(used, stream.length - REPLY_HEADER_BYTES - 0xff));
    return packets;
  }
}

function replyAt(stream: Buffer, at: number): Packet | undefined {
  const start = at + REPLY_HEADER_BYTES;
  if (start > stream.length) return undefined;
  const type = stream.readUInt8(at + 2);
  const length = stream.readUInt8(at + 3);
  if (!LENGTH_FITS.get(type)?.(length) || start + length > stream.length) return undefined;
  const payload = stream.subarray(start, start + length);
  return checksum(payload) === stream.readUInt16LE(at + 4) ? { type, payload } : undefined;
}

// The framing of Wahoo Direct Connect, which carries Bluetooth's GATT over TCP. Both ends use the same.

/** For DNS-SD. */
export const DIRECT_CONNECT_TYPE = 'wahoo-fitness-tnp';

/** The usual one. */
export const DIRECT_CONNECT_PORT = 36_866;

export const MESSAGE = { listServices: 1, listCharacteristics: 2, read: 3, write: 4, subscribe: 5, notify: 6 } as const;

export const CODE = {
  ok: 0,
  unknownMessage: 1,
  error: 2,
  noSuchService: 3,
  noSuchCharacteristic: 4,
  notAllowed: 5,
  writeFailed: 6,
} as const;

/** Indications travel as notifications. */
export const PROPERTY = { read: 0x01, write: 0x02, notify: 0x04 } as const;

const VERSION = 1;
const HEADER_BYTES = 6;
export const UUID_BYTES = 16;
/** A UUID and the longest value that GATT allows. */
export const MAX_PAYLOAD_BYTES = UUID_BYTES + 512;

export interface Frame {
  id: number;
  /** A reply repeats its request's. */
  sequence: number;
  code: number;
  payload: Buffer;
}

export function encodeFrame({ id, sequence, code, payload }: Frame): Buffer {
  // Unlike GATT's values, the length is big-endian.
  return Buffer.concat([Buffer.of(VERSION, id, sequence, code, payload.length >> 8, payload.length), payload]);
}

const BASE_UUID = Buffer.from('0000000000001000800000805f9b34fb', 'hex');

/** The 16 bytes that one of Bluetooth's 16-bit UUIDs stands for. */
export function longUuid(short: number): Buffer {
  const uuid = Buffer.from(BASE_UUID);
  uuid.writeUInt16BE(short, 2);
  return uuid;
}

/** The 16-bit form of the UUID that `payload` begins with, if it has one. */
export function shortUuid(payload: Buffer): number | undefined {
  if (payload.length < UUID_BYTES) return undefined;
  const short = payload.readUInt16BE(2);
  return longUuid(short).equals(payload.subarray(0, UUID_BYTES)) ? short : undefined;
}

/** Cuts a stream into frames. Nothing marks a frame's start, so after a bad header the rest cannot be read. */
export class FrameReader {
  /** Why the stream cannot be read any further. */
  fault: string | undefined;
  private rest = Buffer.alloc(0);

  /** The start of a frame whose end has not come. */
  get heldBytes(): number {
    return this.rest.length;
  }

  /** Gives the frames that `chunk` completes, up to any fault. */
  push(chunk: Uint8Array): Frame[] {
    const frames: Frame[] = [];
    let bytes = Buffer.concat([this.rest, chunk]);
    while (!this.fault && bytes.length > 0) {
      const length = bytes.length < HEADER_BYTES ? 0 : bytes.readUInt16BE(4);
      const end = HEADER_BYTES + length;
      if (bytes[0] !== VERSION) this.fault = `version ${bytes[0]} is not Direct Connect's`;
      else if (length > MAX_PAYLOAD_BYTES) this.fault = `a payload of ${length} bytes is too long`;
      if (this.fault || bytes.length < end) break;
      const payload = bytes.subarray(HEADER_BYTES, end);
      frames.push({ id: bytes.readUInt8(1), sequence: bytes.readUInt8(2), code: bytes.readUInt8(3), payload });
      bytes = bytes.subarray(end);
    }
    // A copy, so that a few bytes do not keep a whole chunk alive.
    this.rest = this.fault ? Buffer.alloc(0) : Buffer.from(bytes);
    return frames;
  }
}

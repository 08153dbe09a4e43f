import { replyCode } from '../../../pixy2/errors.js';
import { encodeReply, FRAME, type Packet, REPLY, REQUEST, REQUEST_SYNC, word } from '../../../pixy2/packet.js';
import type { OpenPort } from '../../../platform/serial/port.js';

const VERSION = Buffer.of(...word(0x2200), 3, 0, ...word(18), ...Buffer.from('simulated\0'));
const MARKER = { y: FRAME.height / 2, width: 30, height: 24 };
const REQUEST_HEADER_BYTES = 4;

/** A Pixy2 in software that faces a rider who wears one marker. It answers what lean-to-steer asks, in real packets. */
export class VirtualCamera {
  private markerX: number | undefined = FRAME.width / 2;
  private index = 0;
  private ageFrames = 0;

  readonly open: OpenPort = (listener) => {
    let held = Buffer.alloc(0);
    const receive = (bytes: Uint8Array): void => {
      held = Buffer.concat([held, bytes]);
      for (let at; (at = held.indexOf(REQUEST_SYNC)) >= 0;) {
        const end = at + REQUEST_HEADER_BYTES + (held[at + 3] ?? 0);
        if (end > held.length) return;
        const request = { type: held.readUInt8(at + 2), payload: held.subarray(at + REQUEST_HEADER_BYTES, end) };
        held = held.subarray(end);
        listener.onData(encodeReply(this.answer(request)));
      }
    };
    return Promise.resolve({ write: (bytes) => Promise.resolve(bytes).then(receive), close: () => Promise.resolve() });
  };

  /** In percent of half the frame, the rider's right positive. `null` hides the marker. */
  lean(percent: number | null): void {
    if (this.markerX === undefined) {
      this.index = (this.index + 1) & 0xff;
      this.ageFrames = 0;
    }
    const half = FRAME.width / 2;
    this.markerX = percent === null ? undefined : Math.min(FRAME.width - 1, Math.round(half - (half * percent) / 100));
  }

  private answer({ type, payload }: Packet): Packet {
    if (type === REQUEST.version) return { type: REPLY.version, payload: VERSION };
    if (type === REQUEST.blocks) return { type: REPLY.blocks, payload: this.blocks(payload[0] ?? 0) };
    return { type: REPLY.error, payload: Buffer.of(replyCode('unsupported')) };
  }

  /** The marker has whichever colour is asked for first, so it is found under any setting. */
  private blocks(signatureBits: number): Buffer {
    if (this.markerX === undefined) return Buffer.alloc(0);
    this.ageFrames = Math.min(255, this.ageFrames + 1);
    const signature = 32 - Math.clz32(signatureBits & -signatureBits);
    const words = [signature, this.markerX, MARKER.y, MARKER.width, MARKER.height, 0];
    return Buffer.of(...words.flatMap(word), this.index, this.ageFrames);
  }
}

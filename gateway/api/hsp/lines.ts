import { MAX_MESSAGE_BYTES } from '../../protocol/message.js';

const isLineEnd = (byte: number): boolean => byte === 0x0a || byte === 0x0d;

/** Stands for a line that was over the limit. */
export const TOO_LONG = Symbol('too long');

/** Cuts a stream of bytes into lines, in bounded memory. Blank lines are dropped. */
export class LineReader {
  private readonly buffer = Buffer.alloc(MAX_MESSAGE_BYTES);
  private length = 0;

  push(bytes: Uint8Array): (string | typeof TOO_LONG)[] {
    const lines: (string | typeof TOO_LONG)[] = [];
    for (const byte of bytes) {
      if (isLineEnd(byte)) lines.push(this.take());
      else if (this.length < MAX_MESSAGE_BYTES) this.buffer[this.length++] = byte;
      else if (this.length++ === MAX_MESSAGE_BYTES) lines.push(TOO_LONG);
    }
    // The one-letter commands are whole as they are, and some programs send no line end after them.
    if (this.length === 1 && '?Q'.includes(this.buffer.toString('latin1', 0, 1))) lines.push(this.take());
    return lines.filter((line) => line !== '');
  }

  private take(): string {
    const line = this.length > MAX_MESSAGE_BYTES ? '' : this.buffer.toString('utf8', 0, this.length).trim();
    this.length = 0;
    return line;
  }
}

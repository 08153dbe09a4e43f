/** Hands out a stream in runs of a given length, holding no more than one of its chunks. */
export class ByteReader {
  private rest: Uint8Array = new Uint8Array();
  /** How many bytes have been handed out. */
  position = 0;

  constructor(private readonly chunks: AsyncIterator<Uint8Array>) {}

  /** The next `length` bytes in pieces, or fewer if the stream ends. */
  async *pieces(length: number): AsyncGenerator<Uint8Array> {
    const end = this.position + length;
    while (this.position < end && !(await this.atEnd())) {
      const piece = this.rest.subarray(0, end - this.position);
      this.rest = this.rest.subarray(piece.length);
      this.position += piece.length;
      yield piece;
    }
  }

  async read(length: number): Promise<Buffer> {
    // Each piece is copied at once: kept in a list, a sender's single bytes would cost a hundred times their size.
    const whole = Buffer.alloc(length);
    let filled = 0;
    for await (const piece of this.pieces(length)) {
      whole.set(piece, filled);
      filled += piece.length;
    }
    return whole.subarray(0, filled);
  }

  async atEnd(): Promise<boolean> {
    while (this.rest.length === 0) {
      const next = await this.chunks.next();
      if (next.done) return true;
      this.rest = next.value;
    }
    return false;
  }
}

export const readerOf = (source: AsyncIterable<Uint8Array>): ByteReader =>
  new ByteReader(source[Symbol.asyncIterator]());

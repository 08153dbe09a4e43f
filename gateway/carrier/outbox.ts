import type { Message } from '../protocol/message.js';

export interface Wire {
  write(message: Message): void;
  /** Whether the reader has fallen behind. */
  congested(): boolean;
}

/** Keeps only the newest message of each kind for a slow reader, so memory is bounded and it still ends up current. */
export class Outbox {
  private readonly waiting = new Map<string, Message>();

  constructor(private readonly wire: Wire) {}

  send(message: Message): void {
    // Each `changed` event says something that the others do not.
    const kind = message.event_name === 'changed' ? JSON.stringify(message.data) : message.event_name;
    this.waiting.delete(kind);
    this.waiting.set(kind, message);
    this.flush();
  }

  /** To be called when the wire has drained. */
  flush(): void {
    for (const [kind, message] of this.waiting) {
      if (this.wire.congested()) return;
      this.waiting.delete(kind);
      this.wire.write(message);
    }
  }
}

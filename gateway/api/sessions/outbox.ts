import type { Message } from '../../protocol/message.js';

export type Acknowledge = (outcome: unknown) => void;

/** With `acknowledge`, the data goes to the sender's callback. It waits its turn like any answer. */
export type Outgoing = Message & { acknowledge?: Acknowledge };

export interface Wire {
  write(message: Outgoing): void;
  /** Whether the reader has fallen behind. */
  congested(): boolean;
}

const MAX_ANSWER_BYTES = 128 * 1024;

/** Messages of one kind replace each other. An answer is a kind of its own, and so is what each `changed` names. */
function kindOf(message: Message): string | Message {
  const { event_name, client_id, data } = message;
  if (client_id !== undefined || event_name === 'reply' || event_name === 'message') return message;
  return event_name === 'changed' ? JSON.stringify(data) : event_name;
}

/** Keeps a slow reader's answers and the newest event of each kind, so memory is bounded and it still ends up current. */
export class Outbox {
  private readonly waiting = new Map<string | Message, Outgoing>();
  /** The sizes of the answers that wait, oldest first. */
  private readonly answers = new Map<Message, number>();
  private answerBytes = 0;

  constructor(private readonly wire: Wire) {}

  send(message: Outgoing): void {
    const kind = kindOf(message);
    this.waiting.delete(kind);
    this.waiting.set(kind, message);
    this.flush();
    if (this.waiting.has(message)) this.makeRoomFor(message);
  }

  /** To be called when the wire has drained. */
  flush(): void {
    for (const message of this.waiting.values()) {
      if (this.wire.congested()) return;
      this.remove(message);
      this.wire.write(message);
    }
  }

  private makeRoomFor(answer: Message): void {
    const bytes = JSON.stringify(answer).length;
    this.answerBytes += bytes;
    for (const oldest of this.answers.keys()) {
      if (this.answerBytes <= MAX_ANSWER_BYTES) break;
      this.remove(oldest);
    }
    this.answers.set(answer, bytes);
  }

  private remove(message: Message): void {
    this.waiting.delete(kindOf(message));
    this.answerBytes -= this.answers.get(message) ?? 0;
    this.answers.delete(message);
  }
}

import { Queue } from '../../platform/queue.js';
import type { GatewayEvent } from '../../protocol/events.js';
import { ClientSession, tooLarge, type Run } from '../sessions/client-session.js';
import { Outbox } from '../sessions/outbox.js';
import { isLegacyCommand, LegacyProtocol } from './legacy.js';
import { LineReader, TOO_LONG } from './lines.js';

const MAX_UNSENT_BYTES = 4096;

/** A terminal with echo on sends our own refusals back, and refusing those would never end. */
const OWN_REFUSAL = /^ERROR |^\{"event_name":"message"/;

/** Both serial protocols on one port. It speaks the one last spoken to it, and nothing before that. */
export class Conversation {
  private readonly reader = new LineReader();
  private readonly outbox: Outbox;
  private readonly session: ClientSession;
  private readonly legacy: LegacyProtocol;
  private speaksJson = false;
  private unsentBytes = 0;
  private readonly queue = new Queue();

  constructor(
    run: Run,
    private readonly write: (bytes: Uint8Array) => Promise<void>,
  ) {
    const congested = (): boolean => this.unsentBytes > MAX_UNSENT_BYTES;
    this.outbox = new Outbox({ write: (message) => this.writeLine(JSON.stringify(message)), congested });
    this.session = new ClientSession(run, (message) => this.outbox.send(message));
    this.legacy = new LegacyProtocol(run, (line) => {
      if (!congested()) this.writeLine(line);
    });
  }

  /** Settles when the lines that these bytes complete are answered. They are answered in turn. */
  receive(bytes: Uint8Array): Promise<void> {
    for (const line of this.reader.push(bytes)) void this.queue.add(() => this.answer(line));
    return this.queue.idle();
  }

  broadcast(event: GatewayEvent): void {
    if (this.speaksJson) this.session.broadcast(event);
  }

  end(): void {
    this.legacy.stopLogging();
  }

  private async answer(line: string | typeof TOO_LONG): Promise<void> {
    if (line === TOO_LONG) return this.session.refuse(tooLarge());
    if (OWN_REFUSAL.test(line)) return;
    if (isLegacyCommand(line)) {
      this.speaksJson = false;
      return this.legacy.receive(line);
    }
    if (line.startsWith('{')) {
      this.speaksJson = true;
      this.legacy.stopLogging();
    }
    return this.session.receive(line);
  }

  private writeLine(line: string): void {
    const bytes = Buffer.from(`${line}\n`);
    this.unsentBytes += bytes.length;
    void this.write(bytes).then(() => {
      this.unsentBytes -= bytes.length;
      this.outbox.flush();
    });
  }
}

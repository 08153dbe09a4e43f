import { KeepOpen } from '../../platform/serial/keep-open.js';
import type { BytePort, OpenPort } from '../../platform/serial/port.js';
import { frame, FrameReader } from './framing.js';

export interface WireUser {
  /** Asked at the moment of writing, so nothing older than the newest state ever waits. */
  nextMessage(): Uint8Array;
  /** Undefined for a damaged frame. */
  onMessage(message: Buffer | undefined): void;
  onOpen(): void;
  onDown(reason: string): void;
}

/** Frames over a port that is kept open, with at most one write under way. */
export class Wire {
  private readonly reader = new FrameReader();
  private readonly keeper: KeepOpen<BytePort>;
  private writing: { done: Promise<void>; again: boolean } | undefined;

  constructor(
    open: OpenPort,
    private readonly user: WireUser,
  ) {
    const onData = (bytes: Uint8Array): void => this.reader.push(bytes).forEach((each) => user.onMessage(each));
    this.keeper = new KeepOpen((onLost) => open({ onData, onLost }), {
      onOpen: () => user.onOpen(),
      onDown: (reason) => {
        this.writing = undefined;
        user.onDown(reason);
      },
    });
  }

  start(): void {
    this.keeper.start();
  }

  /** Writes the next message now, or as soon as the port has taken the one before. */
  send(): void {
    const port = this.keeper.handle;
    if (!port) return;
    if (this.writing) {
      this.writing.again = true;
      return;
    }
    const writing = { done: Promise.resolve(), again: false };
    this.writing = writing;
    writing.done = port.write(frame(this.user.nextMessage())).then(() => {
      if (this.writing !== writing) return;
      this.writing = undefined;
      if (writing.again) this.send();
    });
  }

  reopenIfBlocked(): boolean {
    if (!this.writing) return false;
    this.keeper.reopen('the serial port takes no data; check that no other program uses it');
    return true;
  }

  /** Closes once the last message is written, or after `patienceMs` on a port that is blocked. */
  async stop(patienceMs: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([this.drained(), new Promise((resolve) => (timer = setTimeout(resolve, patienceMs)))]);
    clearTimeout(timer);
    await this.keeper.stop();
  }

  private async drained(): Promise<void> {
    while (this.writing) await this.writing.done;
  }
}

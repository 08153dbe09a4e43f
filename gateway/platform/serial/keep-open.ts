import { messageOf } from '../../protocol/errors.js';
import { Backoff } from '../backoff.js';

export interface Closable {
  close(): Promise<void>;
}

export interface KeeperListener<Handle> {
  onOpen(handle: Handle): void;
  /** An attempt failed or the handle was lost. The same reason is not given twice running, so it can be logged. */
  onDown(reason: string): void;
}

const RETRIES = { firstMs: 250, longestMs: 2000 };
/** A handle that lasted this long starts the retries afresh; one that keeps dropping is retried ever more slowly. */
const STEADY_MS = 5000;

/** Keeps a port or device open: one handle at a time, reopened with spaced retries whenever it is lost. */
export class KeepOpen<Handle extends Closable> {
  /** The open handle, if there is one. */
  handle: Handle | undefined;
  private readonly backoff = new Backoff(RETRIES);
  private timer: NodeJS.Timeout | undefined;
  private pending: Promise<void> = Promise.resolve();
  private lastReason: string | undefined;
  private stopped = false;

  /** `open` is given the function to call when its handle goes away. */
  constructor(
    private readonly open: (onLost: (reason: string) => void) => Promise<Handle>,
    private readonly listener: KeeperListener<Handle>,
  ) {}

  start(): void {
    this.pending = this.attempt();
  }

  /** Closes a handle that is open but of no use, and opens another. */
  reopen(reason: string): void {
    const { handle } = this;
    if (!handle) return;
    this.handle = undefined;
    this.report(reason);
    this.pending = handle.close().then(() => this.retryLater());
  }

  async stop(): Promise<void> {
    this.stopped = true;
    clearTimeout(this.timer);
    await this.pending;
    const { handle } = this;
    this.handle = undefined;
    await handle?.close();
  }

  private async attempt(): Promise<void> {
    let handle: Handle | undefined;
    let lostEarly: string | undefined;
    try {
      handle = await this.open((reason) => {
        if (!handle) lostEarly = reason;
        else if (handle === this.handle) this.reopen(reason);
      });
    } catch (error) {
      this.report(messageOf(error));
      return this.retryLater();
    }
    if (this.stopped) return handle.close();
    this.handle = handle;
    if (lostEarly !== undefined) return this.reopen(lostEarly);
    this.lastReason = undefined;
    this.timer = setTimeout(() => this.backoff.reset(), STEADY_MS);
    this.listener.onOpen(handle);
  }

  private report(reason: string): void {
    if (this.stopped || reason === this.lastReason) return;
    this.lastReason = reason;
    this.listener.onDown(reason);
  }

  private retryLater(): void {
    clearTimeout(this.timer);
    if (this.stopped) return;
    this.timer = setTimeout(() => this.start(), this.backoff.nextMs());
  }
}

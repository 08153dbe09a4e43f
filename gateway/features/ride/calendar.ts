import { randomUUID } from 'node:crypto';
import { watch } from 'node:fs';
import { access, readFile } from 'node:fs/promises';
import { uptime } from 'node:os';
import { dirname } from 'node:path';

export interface CalendarOptions {
  /** A PC's clock is right without the network. */
  hasTrueClock: boolean;
  /** The file that systemd-timesyncd makes once it has set the clock. */
  syncMarker?: string;
  bootIdFile?: string;
}

/** Turns time since boot into dates. A board's own clock starts from a stale date, so it counts only once it is set. */
export class Calendar {
  private readonly syncMarker: string;
  private readonly bootIdFile: string;
  private systemIsTrue: boolean;
  private toldBootMs: number | undefined;
  private bootId: Promise<string> | undefined;

  constructor({ hasTrueClock, syncMarker, bootIdFile }: CalendarOptions) {
    this.systemIsTrue = hasTrueClock;
    this.syncMarker = syncMarker ?? '/run/systemd/timesync/synchronized';
    this.bootIdFile = bootIdFile ?? '/proc/sys/kernel/random/boot_id';
  }

  /** Names this boot, or where the system does not, this process. */
  boot(): Promise<string> {
    return (this.bootId ??= readFile(this.bootIdFile, 'utf8').then(
      (text) => text.trim(),
      () => randomUUID(),
    ));
  }

  /** It never steps, and outlasts a restart of the gateway. */
  uptimeMs(): number {
    return Math.round(uptime() * 1000);
  }

  tell(epochMs: number): void {
    this.toldBootMs = epochMs - this.uptimeMs();
  }

  async trustsSystem(): Promise<boolean> {
    return (this.systemIsTrue ||= await access(this.syncMarker).then(
      () => true,
      () => false,
    ));
  }

  /** The date of this boot, in ms since 1970, if it is known. */
  async bootedAtMs(): Promise<number | undefined> {
    return (await this.trustsSystem()) ? Date.now() - this.uptimeMs() : this.toldBootMs;
  }

  /** Calls back once, when network time is next set. Returns the way to stop waiting. */
  onNetworkTime(listener: () => void): () => void {
    if (this.systemIsTrue) return () => {};
    try {
      const watcher = watch(dirname(this.syncMarker), { persistent: false }, () => {
        void this.trustsSystem().then((isSet) => {
          if (!isSet) return;
          watcher.close();
          listener();
        });
      });
      watcher.on('error', () => watcher.close());
      return () => watcher.close();
    } catch {
      // timesyncd is not running. If it starts later, the next save or list finds its marker.
      return () => {};
    }
  }
}

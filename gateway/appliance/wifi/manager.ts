import { readFile, writeFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeDurably } from '../../platform/storage/durable.js';
import type { WifiAttempt, WifiNetwork, WifiStatus } from '../../protocol/commands/wifi.js';
import { salvage } from '../../platform/storage/salvage.js';
import { errnoOf, HoloseatError, messageOf } from '../../protocol/errors.js';
import { networkFile, ssidIn } from './network-file.js';
import type { Supplicant } from './supplicant.js';

const JOIN_POLLS = 40;
const SCAN_POLLS = 5;
/** A scan takes the radio off its channel, so a page that polls must not cause one each time. */
const SCAN_EVERY_MS = 30_000;

export interface WifiOptions {
  storedPath: string;
  /** The last attempt is kept in a file, for a caller who comes back after this process has ended. */
  attemptPath: string;
  pollMs: number;
}

const textIn = (path: string): Promise<string> =>
  readFile(path, 'utf8').catch((error: unknown) => (errnoOf(error) === 'ENOENT' ? '' : salvage(path, error)));

/** Chooses the unit's network. A new one is stored only once it works, so no failure can lose the former one. */
export class WifiManager {
  private attempt: WifiAttempt | null = null;
  private scannedMs = -Infinity;

  constructor(
    private readonly supplicant: Supplicant,
    private readonly options: WifiOptions,
  ) {}

  get busy(): boolean {
    return this.attempt?.state === 'joining';
  }

  /** Takes over from an earlier process, which may have died in the middle of an attempt. */
  async resume(): Promise<void> {
    this.attempt = JSON.parse((await textIn(this.options.attemptPath)) || 'null') as WifiAttempt | null;
    if (this.attempt?.state === 'joining') await this.giveUp(this.attempt.ssid, 'the attempt was cut short; try again');
  }

  async status(): Promise<WifiStatus> {
    const networks = await this.survey();
    // Read first: an attempt that ends meanwhile must not be shown as ended beside a link from before.
    const { attempt } = this;
    const ssid = ssidIn(await textIn(this.options.storedPath));
    const address = attempt?.state === 'joining' ? null : (await this.supplicant.link()).address;
    return { state: address ? 'connected' : ssid === null ? 'none' : 'searching', ssid, address, networks, attempt };
  }

  /** Answers before the radio moves, since the caller may be on the network that is about to be left. */
  async join(network: WifiNetwork): Promise<WifiStatus> {
    const before = await this.status();
    this.refuseWhileBusy();
    this.attempt = { ssid: network.ssid, state: 'joining' };
    void this.tryOut(network).catch((error: unknown) => this.giveUp(network.ssid, messageOf(error)));
    return { ...before, attempt: this.attempt };
  }

  async forget(): Promise<WifiStatus> {
    this.refuseWhileBusy();
    await writeDurably(this.options.storedPath, '');
    await this.supplicant.use('');
    await this.record(null);
    return this.status();
  }

  private refuseWhileBusy(): void {
    if (this.busy) throw new HoloseatError('conflict', 'another network is being joined; wait for the outcome');
  }

  private async survey(): Promise<WifiStatus['networks']> {
    let networks = await this.supplicant.inRange();
    if (this.busy || performance.now() - this.scannedMs < SCAN_EVERY_MS) return networks;
    this.scannedMs = performance.now();
    await this.supplicant.scan();
    for (let poll = 0; poll < SCAN_POLLS && networks.length === 0; poll++) {
      await sleep(this.options.pollMs);
      networks = await this.supplicant.inRange();
    }
    return networks;
  }

  private async tryOut(network: WifiNetwork): Promise<void> {
    const file = networkFile(network);
    await this.record({ ssid: network.ssid, state: 'joining' });
    await sleep(this.options.pollMs);
    await this.supplicant.use(file);
    await this.awaitAddress(network);
    await writeDurably(this.options.storedPath, file);
    await this.record({ ssid: network.ssid, state: 'joined' });
  }

  private async awaitAddress({ ssid, password }: WifiNetwork): Promise<void> {
    let wasCheckingKey = false;
    for (let poll = 0; poll < JOIN_POLLS; poll++) {
      await sleep(this.options.pollMs);
      const { state, address } = await this.supplicant.link();
      if (address) return;
      // A failure before the key is checked may be a weak signal, which deserves the rest of the time.
      wasCheckingKey ||= state === '4WAY_HANDSHAKE';
      if (wasCheckingKey && (await this.supplicant.hasFailed()))
        throw new Error('the network refused the password; check it');
    }
    if ((await this.supplicant.link()).state === 'COMPLETED')
      throw new Error("it gave no address; check the router's DHCP");
    const seen = (await this.supplicant.inRange()).find((network) => network.ssid === ssid);
    if (!seen) throw new Error('the network was not found; check its name, and that it offers 2.4 GHz');
    if (!seen.secured && password) throw new Error('the network is open; leave the password empty');
    if (seen.secured && !password) throw new Error('the network needs a password; enter it');
    throw new Error(
      'the network did not let the unit in; check the password and the signal, and that it is WPA2 or WPA3 Personal',
    );
  }

  /** Never rejects. If the radio is gone, it reads the stored network by itself when it comes back. */
  private async giveUp(ssid: string, error: string): Promise<void> {
    const log = (problem: unknown): void => console.error(messageOf(problem));
    await textIn(this.options.storedPath)
      .then((file) => this.supplicant.use(file))
      .catch(log);
    await this.record({ ssid, state: 'failed', error }).catch(log);
  }

  private async record(attempt: WifiAttempt | null): Promise<void> {
    this.attempt = attempt;
    await writeFile(this.options.attemptPath, JSON.stringify(attempt));
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import type { Noble, Peripheral } from '@stoprocent/noble';
import { TransportError, type NearbyDevice } from '../../../core/cycling/transport.js';
import { Queue } from '../../../platform/queue.js';
import { addonMissing } from './addon.js';
import type { Controller } from './controller.js';
import { isAmong } from './uuid.js';
import { within } from './within.js';

const LISTEN_MS = 10_000;
/** Longer than the controller gives a command, so that a dead radio is named as such. */
const STEP_LIMIT_MS = 6000;
/** 15 to 30 ms between exchanges, and 2 s of silence end it. noble's 420 ms would not outlast a burst of Wi-Fi. */
const CONNECTION = { minInterval: 12, maxInterval: 24, latency: 0, timeout: 200 };
/** noble keeps every address that it has heard, and phones take a new one every few minutes. */
const MAX_REMEMBERED = 500;
const MAX_FOUND = 64;
const STUCK = new TransportError('no_radio', 'the Bluetooth radio is stuck; unplug it and plug it in again');

const addressOf = (peripheral: Peripheral): string => peripheral.address.toUpperCase();
export const nameOf = (peripheral: Peripheral): string => peripheral.advertisement.localName ?? '';

function offersAny({ advertisement }: Peripheral, services: number[]): boolean {
  const offered = [...advertisement.serviceUuids, ...advertisement.serviceData.map(({ uuid }) => uuid)];
  return offered.some((uuid) => isAmong(uuid, services));
}

async function createNoble(controller: Controller): Promise<Noble> {
  // Or else noble tells of a device only once it has answered a scan request, or has been heard twice.
  process.env.NOBLE_REPORT_ALL_HCI_EVENTS = '1';
  const noble = await import('@stoprocent/noble/lib/noble.js').catch(addonMissing('@stoprocent/noble'));
  const hci = await import('@stoprocent/noble/lib/hci-socket/bindings.js').catch(addonMissing('@stoprocent/noble'));
  // noble starts with the old scan commands, after which a Bluetooth 5 controller refuses the extended ones.
  return new noble.default(new hci.default({ userChannel: true, extended: false, bindParams: controller }));
}

/** Scanning and connecting, shared by all who call. Its steps take turns, because noble resets the radio to connect. */
export class Radio {
  private noble: Noble | undefined;
  private isScanning = false;
  /** noble may still be waiting for a connection to begin or to end. A new one resets the radio, which settles that. */
  private isInDoubt = false;
  private readonly steps = new Queue();
  private readonly remembered = new Set<string>();
  private readonly hearers = new Set<(peripheral: Peripheral) => void>();
  private readonly connected = new Set<Peripheral>();

  constructor(readonly controller: Controller) {}

  async search(services: number[], forMs: number, signal: AbortSignal): Promise<NearbyDevice[]> {
    const heard = new Map<string, Peripheral>();
    await this.listen(
      (peripheral) => heard.set(addressOf(peripheral), peripheral),
      () => within(sleep(forMs), forMs + STEP_LIMIT_MS, STUCK, signal, this.controller.gone),
    );
    // Names and services may have come later, in a scan response.
    const found = [...heard].filter(([, peripheral]) => offersAny(peripheral, services));
    return found.slice(0, MAX_FOUND).map(([device, peripheral]) => ({ device, name: nameOf(peripheral) }));
  }

  /** Whoever gets the peripheral must `disconnect` it, even if it has gone by itself. */
  async connect(device: string, signal: AbortSignal): Promise<Peripheral> {
    let onHeard: (peripheral: Peripheral) => void;
    const hearing = new Promise<Peripheral>((resolve) => (onHeard = resolve));
    const absent = new TransportError('absent', 'the sensor was not heard');
    const heard = await this.listen(
      (peripheral) => addressOf(peripheral) === device && peripheral.connectable && onHeard(peripheral),
      () => within(hearing, LISTEN_MS, absent, signal, this.controller.gone),
    );
    return this.steps.add(async () => {
      signal.throwIfAborted();
      try {
        return await this.connectTo(heard, signal);
      } finally {
        // What fails here closes the controller, which ends the searches.
        this.rescan().catch(() => {});
      }
    });
  }

  disconnect(peripheral: Peripheral): Promise<void> {
    return this.steps.add(async () => {
      if (peripheral.state === 'connected')
        await this.step(peripheral.disconnectAsync()).catch(() => (this.isInDoubt = true));
      this.connected.delete(peripheral);
    });
  }

  /** Waits for disconnections, so that a sensor is free for others at once. */
  async close(): Promise<void> {
    await this.steps.idle();
    this.controller.close('was closed');
    this.noble?.stop();
  }

  private async connectTo({ id, addressType }: Peripheral, signal: AbortSignal): Promise<Peripheral> {
    const noble = await this.stopScan();
    const failed = new TransportError('lost', 'the sensor was heard, but did not take the connection');
    const connecting = noble.connectAsync(id, { ...CONNECTION, addressType }).catch(() => Promise.reject(failed));
    try {
      const peripheral = await within(connecting, STEP_LIMIT_MS, failed, signal, this.controller.gone);
      this.connected.add(peripheral);
      return peripheral;
    } catch (error) {
      noble.cancelConnect(id);
      this.isInDoubt = true;
      throw error;
    }
  }

  private async listen<T>(hearer: (peripheral: Peripheral) => unknown, wait: () => Promise<T>): Promise<T> {
    this.hearers.add(hearer);
    try {
      await this.rescan();
      return await wait();
    } finally {
      this.hearers.delete(hearer);
      if (this.hearers.size === 0) this.rescan().catch(() => {});
    }
  }

  /** Scans if anyone is listening. The controller tells of each device once a scan, so every listener needs a new one. */
  private rescan(): Promise<void> {
    return this.steps.add(async () => {
      try {
        const noble = await this.stopScan();
        if (this.hearers.size === 0) return;
        await this.step(noble.startScanningAsync([], false));
        this.isScanning = true;
      } catch (error) {
        if (error instanceof TransportError && error.fault === 'unavailable') throw error;
        this.controller.close('does not scan; plug it in again, or try one with Bluetooth 4.0 or later');
        throw this.controller.gone.reason;
      }
    });
  }

  /** Gives a noble that is ready, and not scanning. */
  private async stopScan(): Promise<Noble> {
    const isWorn = this.isInDoubt || this.remembered.size > MAX_REMEMBERED;
    if (!this.noble || (isWorn && this.connected.size === 0)) return this.renew();
    if (this.isScanning) await this.step(this.noble.stopScanningAsync());
    this.isScanning = false;
    return this.noble;
  }

  private async renew(): Promise<Noble> {
    this.noble?.stop();
    this.isScanning = this.isInDoubt = false;
    this.remembered.clear();
    const noble = (this.noble = await createNoble(this.controller));
    noble.on('discover', (peripheral: Peripheral) => {
      this.remembered.add(peripheral.id);
      for (const hearer of this.hearers) hearer(peripheral);
    });
    await this.step(noble.waitForPoweredOnAsync(STEP_LIMIT_MS));
    return noble;
  }

  private step<T>(work: Promise<T>): Promise<T> {
    return within(work, STEP_LIMIT_MS, STUCK, this.controller.gone);
  }
}

// A feature whose sockets must stay off the main thread has a service in the network thread. The feature says what
// settings it wants, and the service says how it is doing. Both cross as plain data.
import type { Bus } from '../../controller/bus.js';
import { Queue } from '../../platform/queue.js';
import type { GatewayEvent } from '../../protocol/events.js';
import type { Offer } from '../mdns/offers.js';
import type { ServiceOrder, ServiceReport } from './contract.js';

export interface ServiceContext<Status> {
  /** Where the gateway listens. */
  address: string;
  unitId: string;
  /** Advertises the service over mDNS, unless the address is loopback. `undefined` takes that back. */
  offer(offer: Offer | undefined): void;
  report(status: Status): void;
}

export interface NetworkService<Settings> {
  /** Settles once the settings are in force, or `report` has said why not. */
  configure(settings: Settings): Promise<void>;
  /** Every event of the bus, beginning with the present `enabled`, `cadence` and `bike`. */
  hear(event: GatewayEvent): void;
  stop(): void;
}

/** Each service's class by its name, loaded when it is first wanted. */
export type ServiceTable = Record<
  string,
  () => Promise<new (context: ServiceContext<unknown>) => NetworkService<unknown>>
>;

/** A service, as its feature sees it. */
export interface ServiceHandle<Settings, Status> {
  /** Undefined while the service is not running. */
  readonly status: Status | undefined;
  /** `undefined` stops it. Settles when that is done, or at once while there is no network thread. */
  set(settings: Settings | undefined): Promise<void>;
}

interface Entry {
  settings?: unknown;
  status?: unknown;
  onStatus(): void;
}

/** The main thread's side. It remembers what is wanted, so a new network thread takes up where the last one died. */
export class NetworkServices {
  private readonly entries = new Map<string, Entry>();
  /** Orders are carried out in turn. */
  private readonly waiting: (() => void)[] = [];
  private send: ((order: ServiceOrder) => void) | undefined;

  constructor(private readonly bus: Bus) {}

  open<Settings, Status>(name: string, onStatus: () => void): ServiceHandle<Settings, Status> {
    const entry: Entry = { onStatus };
    this.entries.set(name, entry);
    return {
      get status() {
        return entry.status as Status | undefined;
      },
      set: (settings) => this.order(name, (entry.settings = settings)),
    };
  }

  get isAnyWanted(): boolean {
    for (const { settings } of this.entries.values()) if (settings !== undefined) return true;
    return false;
  }

  attach(send: (order: ServiceOrder) => void): void {
    this.send = send;
    for (const [name, { settings }] of this.entries) if (settings !== undefined) void this.order(name, settings);
  }

  detach(): void {
    this.send = undefined;
    for (const name of this.entries.keys()) this.take({ kind: 'service-status', name, status: undefined });
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  take(report: ServiceReport): void {
    if (report.kind === 'service-done') return this.waiting.shift()?.();
    const entry = this.entries.get(report.name);
    if (!entry) return;
    entry.status = report.status;
    entry.onStatus();
  }

  private async order(name: string, settings: unknown): Promise<void> {
    if (!this.send) return;
    this.send({ kind: 'service', name, settings, present: this.bus.present(['enabled', 'cadence', 'bike']) });
    await new Promise<void>((resolve) => this.waiting.push(resolve));
  }
}

interface HostParts extends Pick<ServiceContext<unknown>, 'address' | 'unitId'> {
  table: ServiceTable;
  offer(name: string, offer: Offer | undefined): void;
  tell(report: ServiceReport): void;
}

/** The network thread's side. A service that throws ends the thread, which is then restarted. */
export class ServiceHost {
  private readonly running = new Map<string, NetworkService<unknown>>();
  /** Events wait here too, so that none is lost while a service loads. */
  private readonly queue = new Queue();
  private isUsed = false;

  constructor(private readonly parts: HostParts) {}

  async take({ name, settings, present }: ServiceOrder): Promise<void> {
    this.isUsed = true;
    await this.queue.add(async () => {
      if (settings === undefined) return this.stop(name);
      const service = this.running.get(name) ?? (await this.start(name));
      for (const event of present) service.hear(event);
      await service.configure(settings);
    });
    this.parts.tell({ kind: 'service-done' });
  }

  hear(event: GatewayEvent): void {
    if (!this.isUsed) return;
    // The queue hides a failure from everyone but the caller, so it is raised again here.
    void this.queue.add(() => this.running.forEach((service) => service.hear(event))).then();
  }

  private async start(name: string): Promise<NetworkService<unknown>> {
    const { table, address, unitId, offer, tell } = this.parts;
    const Service = await table[name]?.();
    if (!Service) throw new Error(`the service ${name} is not listed in app/network-thread.ts`);
    const service: NetworkService<unknown> = new Service({
      address,
      unitId,
      offer: (offered) => offer(name, offered),
      // Sockets report their closing late, when a successor may be running.
      report: (status) => this.running.get(name) === service && tell({ kind: 'service-status', name, status }),
    });
    this.running.set(name, service);
    return service;
  }

  private stop(name: string): void {
    const service = this.running.get(name);
    this.running.delete(name);
    service?.stop();
    this.parts.offer(name, undefined);
    this.parts.tell({ kind: 'service-status', name, status: undefined });
  }
}

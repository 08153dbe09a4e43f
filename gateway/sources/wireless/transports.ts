import type { Transport } from '../../core/cycling/transport.js';
import type { Nearby } from '../../protocol/commands/bike.js';
import type { WirelessChoice, WirelessKind } from '../../protocol/commands/sensor.js';
import { messageOf } from '../../protocol/errors.js';
import { cleanName } from '../../platform/names.js';
import { WirelessSource } from './source.js';

const SEARCH_MS = 4000;
const MAX_DEVICES_OF_A_KIND = 50;

export type TransportLoaders = Readonly<Record<WirelessKind, () => Promise<Transport>>>;

/** One transport of each kind, made when it is first needed, and shared by the source and the searches. */
export class Transports {
  private readonly loaded: Partial<Record<WirelessKind, Promise<Transport>>> = {};
  private searching: Promise<Nearby> | undefined;
  private lastFound: Nearby['devices'] = [];

  constructor(private readonly loaders: TransportLoaders) {}

  /** It is not started. A transport that cannot be loaded shows in its status. */
  source({ kind, device, name }: WirelessChoice & { name?: string }, onBike: () => void): WirelessSource {
    return new WirelessSource({
      choice: { kind, device },
      name: this.lastFound.find((found) => found.kind === kind && found.device === device)?.name ?? name,
      transport: { connect: async (...args) => (await this.transport(kind)).connect(...args) },
      onBike,
    });
  }

  /** Callers who ask during a search share it. */
  nearby(): Promise<Nearby> {
    return (this.searching ??= this.searchAll().finally(() => (this.searching = undefined)));
  }

  private transport(kind: WirelessKind): Promise<Transport> {
    return (this.loaded[kind] ??= this.loaders[kind]());
  }

  private async searchAll(): Promise<Nearby> {
    const each = await Promise.all([this.search('bluetooth'), this.search('trainer')]);
    this.lastFound = each.flatMap(({ devices }) => devices);
    return { devices: this.lastFound, problems: each.flatMap(({ problems }) => problems) };
  }

  private async search(kind: WirelessKind): Promise<Nearby> {
    try {
      const found = await (await this.transport(kind)).nearby(SEARCH_MS);
      const named = new Map(found.map(({ device, name }) => [device, cleanName(name) || device]));
      const devices = [...named].slice(0, MAX_DEVICES_OF_A_KIND).map(([device, name]) => ({ kind, device, name }));
      return { devices: devices.sort((a, b) => (a.name < b.name ? -1 : 1)), problems: [] };
    } catch (error) {
      return { devices: [], problems: [{ kind, problem: messageOf(error) }] };
    }
  }
}

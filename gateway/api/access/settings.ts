import * as z from 'zod/mini';
import type { Options } from '../../app/options.js';
import type { Bus } from '../../controller/bus.js';
import type { AccessMode } from '../../core/access/rules.js';
import { PAIRINGS, type Pairing } from '../../features/pairing/pairing-mode.js';
import type { Storage } from '../../platform/storage/storage.js';
import type { Store, StoreKind } from '../../platform/storage/store.js';
import { accessModeSchema } from '../../protocol/commands/pairing.js';
import { HoloseatError } from '../../protocol/errors.js';
import type { AccessPolicy } from './gate.js';

/** A file of their own: an older gateway, after a rollback, takes every entry of pairings.json for a trusted one. */
const GUEST_PAIRINGS: StoreKind<Pairing[]> = { ...PAIRINGS, name: 'guest-pairings' };

const ACCESS: StoreKind<{ mode?: AccessMode }> = {
  name: 'access',
  schema: z.object({ mode: z.optional(accessModeSchema) }),
  initial: {},
};

type AccessOptions = Pick<Options, 'access' | 'accessFixed' | 'simulate' | 'feather'>;

const hashesIn = ({ value }: Store<Pairing[]>): string[] => value.map(({ tokenSha256 }) => tokenSha256);

/** Who is paired, and what the unpaired may do. */
export class AccessSettings {
  readonly trusted: Store<Pairing[]>;
  readonly guests: Store<Pairing[]>;
  private readonly stored: Store<{ mode?: AccessMode }>;

  constructor(
    storage: Storage,
    private readonly options: AccessOptions,
    bus: Bus,
  ) {
    this.trusted = storage.open(PAIRINGS);
    this.guests = storage.open(GUEST_PAIRINGS);
    this.stored = storage.open(ACCESS);
    this.guests.listeners.add(() => bus.emit('changed', { what: 'pairings' }));
    this.stored.listeners.add(() => bus.emit('changed', { what: 'access' }));
  }

  get modeFixed(): boolean {
    return this.options.accessFixed ?? false;
  }

  /** The flag, else the rider's stored choice, else the config file. */
  get mode(): AccessMode {
    return this.modeFixed ? this.options.access : (this.stored.value.mode ?? this.options.access);
  }

  get policy(): AccessPolicy {
    return {
      mode: this.mode,
      trustedHashes: hashesIn(this.trusted),
      guestHashes: hashesIn(this.guests),
      // Only while no key can reach a real PC.
      welcomesLocalPages: this.options.simulate && !this.options.feather,
    };
  }

  /** `listener` is called whenever the policy may have changed, and before the change is answered. */
  listen(listener: () => void): void {
    for (const store of [this.trusted, this.guests, this.stored]) store.listeners.add(listener);
  }

  async saveMode(mode: AccessMode): Promise<void> {
    if (this.modeFixed && mode !== this.mode) {
      const problem = `the gateway was started with --access ${this.mode}; start it without that flag to choose here`;
      throw new HoloseatError('conflict', problem, { field: 'mode' });
    }
    await this.stored.update(() => ({ mode }));
  }
}

import * as z from 'zod/mini';
import type { AccessMode } from '../../core/access/rules.js';
import type { Storage } from '../../platform/storage/storage.js';
import type { Store, StoreKind } from '../../platform/storage/store.js';
import type { Tighten } from '../../platform/storage/trial-copy.js';
import { accessModeSchema } from '../../protocol/commands/pairing.js';
import { HoloseatError } from '../../protocol/errors.js';
import { isObject } from '../../protocol/validate.js';
import type { AccessPolicy } from './gate.js';

const pairingSchema = z.object({ id: z.string(), name: z.string(), tokenSha256: z.string() });
export type Pairing = z.output<typeof pairingSchema>;

const hashOf = (pairing: unknown): unknown => isObject(pairing) && pairing.tokenSha256;
const isPairedOnly = (access: unknown): boolean => isObject(access) && access.mode === 'paired';

const withoutRevoked: Tighten = (saved, now) => {
  if (!Array.isArray(saved) || !Array.isArray(now)) return undefined;
  const valid = new Set(now.map(hashOf));
  const kept = saved.filter((pairing) => valid.has(hashOf(pairing)));
  return kept.length < saved.length ? kept : undefined;
};

export const PAIRINGS: StoreKind<Pairing[]> = {
  name: 'pairings',
  schema: z.array(pairingSchema),
  initial: [],
  tighten: withoutRevoked,
};

/** A file of their own: an older gateway, after a rollback, takes every entry of pairings.json for a trusted one. */
const GUEST_PAIRINGS: StoreKind<Pairing[]> = { ...PAIRINGS, name: 'guest-pairings' };

const ACCESS: StoreKind<{ mode?: AccessMode }> = {
  name: 'access',
  schema: z.object({ mode: z.optional(accessModeSchema) }),
  initial: {},
  tighten: (saved, now) => (isPairedOnly(now) && !isPairedOnly(saved) ? { mode: 'paired' } : undefined),
  mustBeSetAgain: true,
};

/** scripts/launch knows the same names. */
export const ACCESS_STORES = [PAIRINGS, GUEST_PAIRINGS, ACCESS];

export interface AccessOptions extends Pick<AccessPolicy, 'welcomesLocalPages'> {
  access: AccessMode;
  /** Whether `access` was given as a flag. */
  accessFixed?: boolean;
}

const hashesIn = ({ value }: Store<Pairing[]>): string[] => value.map(({ tokenSha256 }) => tokenSha256);

/** Who is paired, and what the unpaired may do. */
export class AccessSettings {
  readonly trusted: Store<Pairing[]>;
  readonly guests: Store<Pairing[]>;
  readonly storedMode: Store<{ mode?: AccessMode }>;

  constructor(
    storage: Storage,
    private readonly options: AccessOptions,
  ) {
    this.trusted = storage.open(PAIRINGS);
    this.guests = storage.open(GUEST_PAIRINGS);
    this.storedMode = storage.open(ACCESS);
  }

  get modeFixed(): boolean {
    return this.options.accessFixed ?? false;
  }

  /** The flag, else the rider's stored choice, else the config file. */
  get mode(): AccessMode {
    return this.modeFixed ? this.options.access : (this.storedMode.value.mode ?? this.options.access);
  }

  get policy(): AccessPolicy {
    return {
      mode: this.mode,
      trustedHashes: hashesIn(this.trusted),
      guestHashes: hashesIn(this.guests),
      welcomesLocalPages: this.options.welcomesLocalPages,
    };
  }

  /** `listener` is called whenever the policy may have changed, and before the change is answered. */
  listen(listener: () => void): void {
    for (const store of [this.trusted, this.guests, this.storedMode]) store.listeners.add(listener);
  }

  async saveMode(mode: AccessMode): Promise<void> {
    if (this.modeFixed && mode !== this.mode) {
      const problem = `the gateway was started with --access ${this.mode}; start it without that flag to choose here`;
      throw new HoloseatError('conflict', problem, { field: 'mode' });
    }
    await this.storedMode.update(() => ({ mode }));
  }
}

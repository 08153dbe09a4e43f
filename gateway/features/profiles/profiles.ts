import * as z from 'zod/mini';
import type { SelectorSettings } from '../../core/actions/selector.js';
import type { Storage } from '../../platform/storage/storage.js';
import type { Store, StoreKind } from '../../platform/storage/store.js';
import { defaultsSchema, type Defaults, type Profile } from '../../protocol/commands/stored.js';
import { configurationSchema, holding, WASD, type Configuration } from '../../protocol/configuration.js';
import { HoloseatError } from '../../protocol/errors.js';
import { invalidField } from '../../protocol/validate.js';
import { BUILT_IN_PROFILES } from './built-in.js';
import { PROFILES_FORMAT } from './format.js';

const MAX_PROFILES = 100;
const DEFAULTS_PAUSE_MS = 5000;

export const FACTORY_DEFAULTS: Defaults = { enabled: true, stepsize: 2, forward: 'w', reverse: 's' };

export const DEFAULTS: StoreKind<Defaults> = { name: 'defaults', schema: defaultsSchema, initial: FACTORY_DEFAULTS };
export const PROFILES: StoreKind<Configuration[]> = {
  name: 'profiles',
  schema: z.array(configurationSchema),
  initial: [],
  format: PROFILES_FORMAT,
};

/** The stored profiles beside the built-in ones, and the defaults that may name one of them. */
export class Profiles {
  private defaultsWrittenMs = -Infinity;

  constructor(
    private readonly stored: Store<Configuration[]>,
    private readonly storedDefaults: Store<Defaults>,
  ) {}

  static open(storage: Storage): Profiles {
    return new Profiles(storage.open(PROFILES), storage.open(DEFAULTS));
  }

  get defaults(): Defaults {
    return this.storedDefaults.value;
  }

  /** What the defaults amount to. Their keys stand in when their profile has been lost. */
  get startingSettings(): SelectorSettings {
    const { enabled, stepsize, forward, reverse, profile } = this.defaults;
    const name = forward === FACTORY_DEFAULTS.forward && reverse === FACTORY_DEFAULTS.reverse ? WASD.name : 'defaults';
    const keys = { name, forward: holding('keyboard', forward), reverse: holding('keyboard', reverse) };
    return { enabled, stepsize, configuration: this.find(profile)?.configuration ?? keys };
  }

  /** A profile that was stored before a built-in one took its name stays the rider's, and hides that one. */
  list(): Profile[] {
    const stored = this.stored.value;
    const builtIn = BUILT_IN_PROFILES.filter(({ name }) => !stored.some((own) => own.name === name));
    return [...builtIn, ...stored].map((configuration) => ({
      name: configuration.name,
      builtIn: BUILT_IN_PROFILES.includes(configuration),
      configuration,
    }));
  }

  /** `field` is what the request calls the name. */
  get(name: string, field = 'name'): Profile {
    const profile = this.find(name);
    if (profile) return profile;
    throw new HoloseatError('not_found', `there is no profile named ${JSON.stringify(name)}`, { field });
  }

  async save(configuration: Configuration): Promise<void> {
    this.refuseBuiltIn(configuration.name);
    await this.stored.update((all) => {
      const index = all.findIndex(({ name }) => name === configuration.name);
      if (index >= 0) return all.with(index, configuration);
      if (all.length < MAX_PROFILES) return [...all, configuration];
      throw new HoloseatError('conflict', `the limit of ${MAX_PROFILES} stored profiles is reached; delete one first`);
    });
  }

  async delete(name: string): Promise<void> {
    this.refuseBuiltIn(this.get(name).name);
    if (this.defaults.profile === name) {
      throw new HoloseatError('conflict', `the unit starts with ${JSON.stringify(name)}; change the defaults first`);
    }
    await this.stored.update((all) => all.filter((configuration) => configuration.name !== name));
  }

  async saveDefaults(defaults: Defaults): Promise<void> {
    if (defaults.profile !== undefined && !this.find(defaults.profile)) {
      throw invalidField('profile', `${JSON.stringify(defaults.profile)} does not exist; save it first`);
    }
    const formerMs = this.defaultsWrittenMs;
    const retryAfterS = Math.ceil((formerMs + DEFAULTS_PAUSE_MS - performance.now()) / 1000);
    if (retryAfterS > 0) {
      throw new HoloseatError('too_many', `defaults were just written; try again in ${retryAfterS} s`, { retryAfterS });
    }
    this.defaultsWrittenMs = performance.now();
    try {
      await this.storedDefaults.update(() => defaults);
    } catch (error) {
      this.defaultsWrittenMs = formerMs;
      throw error;
    }
  }

  private find(name: string | undefined): Profile | undefined {
    return this.list().find((profile) => profile.name === name);
  }

  private refuseBuiltIn(name: string): void {
    if (!this.find(name)?.builtIn) return;
    throw new HoloseatError('conflict', `name "${name}" belongs to a built-in profile, which cannot be changed`, {
      field: 'name',
    });
  }
}

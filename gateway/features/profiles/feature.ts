import type { Feature } from '../../controller/feature.js';
import type { storedCommands } from '../../protocol/commands/stored.js';
import { HoloseatError } from '../../protocol/errors.js';
import { DEFAULTS, FACTORY_DEFAULTS, Profiles, PROFILES } from './profiles.js';

/** Stored configurations, what the unit starts with, and a game's own configuration. */
export const profiles: Feature<keyof typeof storedCommands | 'use_configuration'> = {
  start({ storage, settings, bus }) {
    storage.open(PROFILES).listeners.add(() => bus.emit('changed', { what: 'profiles' }));
    storage.open(DEFAULTS).listeners.add(() => bus.emit('changed', { what: 'defaults' }));
    const all = Profiles.open(storage);
    return {
      handlers: {
        get_defaults: () => all.defaults,
        async save_defaults(defaults) {
          await all.saveDefaults(defaults);
          return defaults;
        },
        async delete_defaults() {
          await all.saveDefaults(FACTORY_DEFAULTS);
          return FACTORY_DEFAULTS;
        },
        get_profiles: () => ({ profiles: all.list() }),
        get_profile: ({ name }) => all.get(name),
        async save_profile({ name, configuration = { ...settings.current.configuration, name } }) {
          await all.save(configuration);
          return { name, builtIn: false, configuration };
        },
        async delete_profile({ name }) {
          await all.delete(name);
          return {};
        },
        activate_profile({ name }, { role }) {
          const { configuration } = all.get(name);
          settings.load(configuration, role);
          return { configuration };
        },
        use_configuration({ profile = '', configuration = all.get(profile, 'profile').configuration }, caller) {
          const { role, connection } = caller;
          if (!connection)
            throw new HoloseatError('conflict', 'use_configuration needs a connection; send it on a socket');
          settings.lease(configuration, role, connection);
          return { configuration };
        },
      },
    };
  },
};

import type { Handlers } from '../../controller/dispatcher.js';
import type { LiveSettings } from '../../controller/settings.js';
import { HoloseatError } from '../../protocol/errors.js';
import { FACTORY_DEFAULTS, type Profiles } from './profiles.js';

export const storedHandlers = (profiles: Profiles, settings: LiveSettings): Handlers => ({
  get_defaults: () => profiles.defaults,
  async save_defaults(defaults) {
    await profiles.saveDefaults(defaults);
    return defaults;
  },
  async delete_defaults() {
    await profiles.saveDefaults(FACTORY_DEFAULTS);
    return FACTORY_DEFAULTS;
  },
  get_profiles: () => ({ profiles: profiles.list() }),
  get_profile: ({ name }) => profiles.get(name),
  async save_profile({ name, configuration = { ...settings.current.configuration, name } }) {
    await profiles.save(configuration);
    return { name, builtIn: false, configuration };
  },
  async delete_profile({ name }) {
    await profiles.delete(name);
    return {};
  },
  activate_profile({ name }, { role }) {
    const { configuration } = profiles.get(name);
    settings.load(configuration, role);
    return { configuration };
  },
  use_configuration({ profile = '', configuration = profiles.get(profile, 'profile').configuration }, caller) {
    const { role, connection } = caller;
    if (!connection) throw new HoloseatError('conflict', 'use_configuration needs a connection; send it on a socket');
    settings.lease(configuration, role, connection);
    return { configuration };
  },
});

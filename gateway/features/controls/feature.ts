import type { Feature } from '../../controller/feature.js';
import type { Output } from '../../protocol/commands/index.js';
import type { liveCommands } from '../../protocol/commands/live.js';
import { responseHandlers, type ResponseCommand } from './responses.js';

const RPM_PER_LEVEL = 30;

export const levelOf = (cadenceRpm: number): number =>
  cadenceRpm ? Math.min(4, 1 + Math.floor(Math.abs(cadenceRpm) / RPM_PER_LEVEL)) : 0;

/** The live settings and the cadence. */
export const controls: Feature<keyof typeof liveCommands | ResponseCommand> = {
  start({ controller, settings }) {
    const enabled = (): Output<'get_enabled'> => ({ enabled: settings.current.enabled, state: controller.state });
    return {
      handlers: {
        ...responseHandlers(settings),
        get_enabled: enabled,
        set_enabled(input, { role }) {
          settings.setEnabled(input.enabled, role);
          return enabled();
        },
        get_stepsize: () => ({ stepsize: settings.current.stepsize }),
        set_stepsize(input) {
          settings.setStepsize(input.stepsize);
          return input;
        },
        get_profile_name: () => ({ profile: settings.profile }),
        set_profile_name(input) {
          settings.setProfile(input.profile);
          return input;
        },
        get_cadence: () => ({ cadence: controller.motion.cadenceRpm, level: levelOf(controller.motion.cadenceRpm) }),
        get_configuration: () => ({ configuration: settings.current.configuration }),
        set_configuration(input, { role }) {
          settings.load(input.configuration, role);
          return input;
        },
      },
    };
  },
};

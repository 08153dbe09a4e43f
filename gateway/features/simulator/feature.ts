import type { Feature } from '../../controller/feature.js';
import type { simulatorCommands } from '../../protocol/commands/simulator.js';
import type { Simulator } from './simulator.js';

interface Needs {
  simulator?: Simulator;
  options: { feather?: string };
}

/** The simulator itself is hardware, so it is made before the pedal path starts, and only if it is wanted. */
export const simulator: Feature<keyof typeof simulatorCommands, Needs> = {
  start({ simulator, options, settings }) {
    if (!simulator) return { handlers: { get_simulator: null, set_simulator: null, press_button: null } };
    const { handlers } = simulator;
    if (options.feather === undefined || options.feather === 'none') return { handlers };
    return {
      handlers: {
        ...handlers,
        // Stopping the virtual rider taps `onLeave` on a real PC.
        set_simulator(input, caller) {
          if (input.cadence === 0) settings.authorizeStopping(caller.role, 'cadence');
          if (input.auto === false) settings.authorizeStopping(caller.role, 'auto');
          return handlers.set_simulator(input, caller);
        },
      },
    };
  },
};

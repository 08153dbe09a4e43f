import type { Feature } from '../../controller/feature.js';
import type { simulatorCommands } from '../../protocol/commands/simulator.js';
import type { Simulator } from './simulator.js';

/** The simulator itself is hardware, so it is made before the pedal path starts, and only if it is wanted. */
export const simulator: Feature<keyof typeof simulatorCommands, { simulator?: Simulator }> = {
  start: (context) => ({
    handlers: context.simulator?.handlers ?? { get_simulator: null, set_simulator: null, press_button: null },
    stop: async () => context.simulator?.rider.stop(),
  }),
};

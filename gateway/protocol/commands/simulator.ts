import * as z from 'zod/mini';
import { looseBoolean, wholeNumber } from '../validate.js';
import { query, type Command } from './command.js';
import { usbSettingsSchema } from './usb.js';

export const MAX_SIMULATED_RPM = 200;

const simulator = z.object({
  /** Whether the rider follows its own programme. Setting a cadence ends that. */
  auto: z.boolean(),
  /** The pace the rider is asked for. */
  cadence: z.int(),
  /** Whole turns of the virtual crank, for counting during a calibration. */
  turns: z.int(),
  plugged: z.boolean(),
  led: z.enum(['off', 'on', 'blink']),
  joypad: usbSettingsSchema.shape.joypad,
  /** What the virtual Feather last received. Keys are `KeyboardEvent.code` names, modifiers included. */
  hid: z.object({
    keys: z.array(z.string()),
    mouseButtons: z.int(),
    mouseX: z.int(),
    mouseY: z.int(),
    padButtons: z.int(),
    dpad: z.int(),
    axes: z.record(z.enum(['x', 'y', 'z', 'rx', 'ry', 'rz']), z.int()),
  }),
});
export type SimulatorState = z.output<typeof simulator>;

export const simulatorCommands = {
  get_simulator: query('/api/simulator', 'The virtual rider and Feather; 404 on a real unit', simulator),
  set_simulator: {
    summary: 'Pedal the virtual rider, or plug and unplug the virtual Feather',
    access: 'live',
    routes: ['PUT /api/simulator'],
    input: z.strictObject({
      cadence: z.optional(wholeNumber(-MAX_SIMULATED_RPM, MAX_SIMULATED_RPM)),
      auto: z.optional(looseBoolean),
      plugged: z.optional(looseBoolean),
    }),
    output: simulator,
  },
  press_button: {
    // Holding the button grants a pairing, so only callers who are trusted already may do it.
    summary: "Press the virtual Feather's Enable button, or hold it for 3 s",
    access: 'trusted',
    routes: ['POST /api/simulator/button'],
    input: z.strictObject({ hold: z.optional(looseBoolean) }),
    output: simulator,
  },
} satisfies Record<string, Command>;

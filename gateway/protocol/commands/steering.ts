import * as z from 'zod/mini';
import { PAD_INPUTS, padInputSchema } from '../steering-sections.js';
import { steeringChange, steeringReport } from '../steering.js';
import { wholeNumber } from '../validate.js';
import { nothing, query, type Command } from './command.js';

const change = { access: 'trusted', input: steeringChange, output: steeringReport } as const;

export const steeringCommands = {
  get_steering: query('/api/steering', 'The settings of the pad and the camera, and what each sees', steeringReport),
  set_steering: { ...change, summary: 'Set up the pad or the camera until restart', routes: ['PUT /api/steering'] },
  save_steering: { ...change, summary: 'Set up the pad or the camera, and store it', routes: ['POST /api/steering'] },
  calibrate_steering: {
    ...change,
    summary: "Store the marker's present place as the centre",
    routes: ['POST /api/steering/calibrate'],
    input: nothing,
  },
  simulate_lean: {
    summary: 'Lean the virtual rider before the virtual camera, which this switches on; null hides the marker',
    access: 'live',
    routes: ['PUT /api/simulator/lean'],
    input: z.strictObject({ lean: z.nullable(wholeNumber(-100, 100)) }),
    output: steeringReport,
  },
  simulate_joypad: {
    // Through the owner's bindings it can type any key.
    summary: 'Hold these inputs of the virtual pad, which this switches on',
    access: 'trusted',
    routes: ['PUT /api/simulator/joypad'],
    input: z.strictObject({ pressed: z.array(padInputSchema).check(z.maxLength(PAD_INPUTS.length)) }),
    output: steeringReport,
  },
} satisfies Record<string, Command>;

import { WAYS } from './actions.js';

export const PAD_BUTTONS = 32;

/** The controls of a pad plugged into the gateway, as bindings and the status name them. */
export const PAD_INPUTS: readonly string[] = [
  ...Array.from({ length: PAD_BUTTONS }, (_, index) => `button${index + 1}`),
  ...['dpad', 'stick', 'right_stick'].flatMap((control) => WAYS.map((way) => `${control}_${way}`)),
  'left_trigger',
  'right_trigger',
];

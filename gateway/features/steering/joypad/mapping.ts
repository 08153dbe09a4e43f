import type { Motion } from '../../../core/source.js';
import { chordState, FULL_MOUSE_COUNTS_PER_S } from '../../../core/hid/chord.js';
import { AXES, AXIS_MAX, type HidState, mergeStates, NEUTRAL } from '../../../core/hid/state.js';
import { actionOf } from '../../../protocol/actions.js';
import { type Configuration, SIDES } from '../../../protocol/configuration.js';
import { JOYPAD_DEFAULTS } from '../../../protocol/steering-sections.js';
import { type Controls, PLACES, travel } from './controls.js';

const FEATHER_BUTTONS = 0xffff;

/** What the PC is to see of a pad, merged with what the pedals hold. */
export function mapPad(
  controls: Controls,
  pressed: ReadonlySet<string>,
  held: HidState,
  { motion, configuration }: { motion: Motion; configuration: Configuration },
): HidState {
  const section = { ...JOYPAD_DEFAULTS, ...configuration.joypad };
  const pace = Math.min(1, Math.abs(motion.cadenceRpm) / section.fullCadence);
  const leftStick = section.pedals === 'scale' ? pace : 1;
  const stickLocked = section.pedals === 'scale' && motion.direction === 0;

  const through = { ...controls, axes: { ...controls.axes } };
  const bound = section.bindings.map(({ input: spelling, hid, actions }) => {
    const input = spelling.toLowerCase();
    const place = PLACES.get(input);
    if (!place || travel(controls, place) === 0) return NEUTRAL;
    // An input with a binding does that and nothing else.
    if ('axis' in place) through.axes[place.axis] = 0;
    else through[place.field] &= ~place.bit;

    const onLeftStick = input.startsWith('stick_');
    const deadZone = section.deadZone / 100;
    const strength = (Math.max(0, travel(controls, place) - deadZone) / (1 - deadZone)) * (onLeftStick ? leftStick : 1);
    const gain = hid === 'mouse' ? section.mouseSpeed / FULL_MOUSE_COUNTS_PER_S : 1;
    const state = chordState(hid, actions, strength * gain);
    if (pressed.has(input) && !(onLeftStick && stickLocked)) return state;
    return { ...NEUTRAL, mouseX: state.mouseX, mouseY: state.mouseY, axes: state.axes };
  });
  if (!section.passThrough) return mergeStates([held, ...bound]);

  through.axes.x *= leftStick;
  through.axes.y *= leftStick;
  if (section.pedals === 'forward') through.axes.y = movesStick(configuration) ? 0 : -motion.direction * pace;
  // A scaled stick belongs to the pad: pedalling alone must not move the player.
  const pedals = section.pedals === 'scale' ? { ...held, axes: NEUTRAL.axes } : held;
  return mergeStates([pedals, ...bound, asOutput(through)]);
}

/** Then the responses already drive the forward axis, and a second share would add to theirs. */
const movesStick = (configuration: Configuration): boolean =>
  SIDES.map((side) => configuration[side]).some(({ hid, responses }) =>
    responses.some(({ actions }) => actions.some((name) => actionOf(hid, name)?.kind === 'stick')),
  );

function asOutput({ buttons, dpad, axes }: Controls): HidState {
  const whole = { ...NEUTRAL.axes };
  for (const axis of AXES) whole[axis] = Math.sign(axes[axis]) * Math.round(Math.abs(axes[axis]) * AXIS_MAX);
  return { ...NEUTRAL, padButtons: buttons & FEATHER_BUTTONS, dpad, axes: whole };
}

import type { Motion } from '../../../core/source.js';
import { chordState, FULL_MOUSE_COUNTS_PER_S } from '../../../core/hid/chord.js';
import { AXES, AXIS_MAX, type HidState, mergeStates, NEUTRAL } from '../../../core/hid/state.js';
import { actionOf } from '../../../protocol/actions.js';
import { type Configuration, SIDES } from '../../../protocol/configuration.js';
import { JOYPAD_DEFAULTS } from '../../../protocol/steering-sections.js';
import { type ButtonPlaces, type Controls, FEATHER_PLACES, type Place, placeOf, PLACES, travel } from './controls.js';

const FEATHER_BUTTONS = 0xffff;

interface Pad {
  controls: Controls;
  pressed: ReadonlySet<string>;
  /** Absent for a pad that is not known, whose buttons pass through by number. */
  places: ButtonPlaces | undefined;
}

/** What the PC is to see of a pad, merged with what the pedals hold. */
export function mapPad(
  { controls, pressed, places }: Pad,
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
    const place = placeOf(input, places);
    if (!place) return NEUTRAL;
    // An input with a binding does that and nothing else.
    for (const part of wholeControl(place, places)) {
      if (!('axis' in part)) through[part.field] &= ~part.bit;
      else if (travel(controls, part) > 0) through.axes[part.axis] = 0;
    }
    if (travel(controls, place) === 0) return NEUTRAL;

    const onLeftStick = input.startsWith('stick_');
    const deadZone = section.deadZone / 100;
    const strength = (Math.max(0, travel(controls, place) - deadZone) / (1 - deadZone)) * (onLeftStick ? leftStick : 1);
    const gain = hid === 'mouse' ? section.mouseSpeed / FULL_MOUSE_COUNTS_PER_S : 1;
    const state = chordState(hid, actions, strength * gain);
    const isPressed = !('axis' in place) || pressed.has(input);
    if (isPressed && !(onLeftStick && stickLocked)) return state;
    return { ...NEUTRAL, mouseX: state.mouseX, mouseY: state.mouseY, axes: state.axes };
  });
  if (!section.passThrough) return mergeStates([held, ...bound]);

  through.axes.x *= leftStick;
  through.axes.y *= leftStick;
  if (section.pedals === 'forward') {
    const least = (configuration[motion.direction < 0 ? 'reverse' : 'forward'].minDeflection ?? 0) / 100;
    through.axes.y = movesStick(configuration) ? 0 : -motion.direction * (least + (1 - least) * pace);
  }
  // A scaled stick belongs to the pad: pedalling alone must not move the player.
  const pedals = section.pedals === 'scale' ? { ...held, axes: { ...held.axes, x: 0, y: 0 } } : held;
  return mergeStates([pedals, ...bound, asOutput(through, places)]);
}

/** A button may be a trigger or a way of the d-pad as well. */
function wholeControl(place: Place, places: ButtonPlaces | undefined): Place[] {
  if (!places || 'axis' in place || place.field !== 'buttons') return [place];
  return [place, ...[...places].flatMap(([name, bits]) => (bits & place.bit ? (PLACES.get(name) ?? []) : []))];
}

/** Then the responses already drive the forward axis, and a second share would add to theirs. */
const movesStick = (configuration: Configuration): boolean =>
  SIDES.map((side) => configuration[side]).some(({ hid, responses }) =>
    responses.some(({ actions }) => actions.some((name) => actionOf(hid, name)?.kind === 'stick')),
  );

function byPlace(buttons: number, places: ButtonPlaces): number {
  let placed = 0;
  for (const [name, bits] of places) if (buttons & bits) placed |= FEATHER_PLACES.get(name) ?? 0;
  return placed;
}

function asOutput({ buttons, dpad, axes }: Controls, places: ButtonPlaces | undefined): HidState {
  const whole = { ...NEUTRAL.axes };
  for (const axis of AXES) whole[axis] = Math.sign(axes[axis]) * Math.round(Math.abs(axes[axis]) * AXIS_MAX);
  return { ...NEUTRAL, padButtons: places ? byPlace(buttons, places) : buttons & FEATHER_BUTTONS, dpad, axes: whole };
}

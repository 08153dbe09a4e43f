import { holding, WASD, type Configuration, type Direction } from '../../protocol/configuration.js';

/** Taps `key` when the pedals start, and again when they stop. */
const toggling = (key: string): Direction => ({
  hid: 'keyboard',
  responses: [{ triggerCadence: 0, actions: [], onEnter: [key], onLeave: [key] }],
});

const tapping = (key: string): Direction => ({
  hid: 'keyboard',
  responses: [{ triggerCadence: 0, actions: [key], tapsPerTurn: 2 }],
});

export const BUILT_IN_PROFILES: readonly Configuration[] = [
  WASD,
  { name: 'noop', forward: holding('keyboard'), reverse: holding('keyboard') },
  { name: 'arrows', forward: holding('keyboard', 'up'), reverse: holding('keyboard', 'down') },
  {
    name: 'walk-and-sprint',
    forward: {
      hid: 'keyboard',
      responses: [
        { triggerCadence: 0, actions: ['w'] },
        { triggerCadence: 90, actions: ['shift', 'w'] },
      ],
    },
    reverse: holding('keyboard', 's'),
  },
  {
    name: 'analog stick',
    forward: { ...holding('joypad', 'stick_up'), fullCadence: 90 },
    reverse: { ...holding('joypad', 'stick_down'), fullCadence: 60 },
  },
  { name: 'pad', forward: holding('joypad'), reverse: holding('joypad'), joypad: { pedals: 'forward' } },
  { name: 'pad while pedalling', forward: holding('joypad'), reverse: holding('joypad'), joypad: { pedals: 'scale' } },
  {
    name: 'racing throttle',
    forward: { ...holding('joypad', 'right_trigger'), fullCadence: 90, minDeflection: 15 },
    reverse: { ...holding('joypad', 'left_trigger'), fullCadence: 40, minDeflection: 15 },
    joypad: { pedals: 'off' },
  },
  { name: 'toggle-run', forward: toggling('r'), reverse: holding('keyboard', 's') },
  { name: 'tap-to-move', forward: tapping('w'), reverse: tapping('s') },
  { name: 'pause film', forward: toggling('space'), reverse: holding('keyboard') },
];

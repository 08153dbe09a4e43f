import { holding, WASD, type Configuration } from '../../protocol/configuration.js';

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
];

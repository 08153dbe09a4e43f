import { FIRST_MODIFIER, usageOf } from './keys.js';

export const DEVICES = ['keyboard', 'mouse', 'joypad'] as const;
export type Device = (typeof DEVICES)[number];

/** Keys in one USB keyboard report, besides modifiers. */
export const MAX_KEYS = 6;

export const WAYS = ['up', 'down', 'left', 'right'] as const;
export type Way = (typeof WAYS)[number];

/** What an action's name means. Every rule about actions looks at this, so no spelling can slip past one. */
export type Action =
  | { kind: 'key'; usage: number }
  | { kind: 'mouseButton' | 'padButton'; index: number }
  | { kind: 'trigger'; hand: 'left' | 'right' }
  | { kind: Directed; way: Way };

type Directed = 'move' | 'dpad' | 'stick' | 'right_stick';

const eachWay = (kind: Directed): [string, Action][] => WAYS.map((way) => [`${kind}_${way}`, { kind, way }]);

export const NAMED_ACTIONS: Readonly<Record<'mouse' | 'joypad', ReadonlyMap<string, Action>>> = {
  mouse: new Map([
    ...['left', 'right', 'middle'].map((name, index): [string, Action] => [name, { kind: 'mouseButton', index }]),
    ...eachWay('move'),
  ]),
  joypad: new Map([
    ...Array.from({ length: 16 }, (_, index): [string, Action] => [`button${index + 1}`, { kind: 'padButton', index }]),
    ...eachWay('dpad'),
    ...eachWay('stick'),
    ...eachWay('right_stick'),
    ['left_trigger', { kind: 'trigger', hand: 'left' }],
    ['right_trigger', { kind: 'trigger', hand: 'right' }],
  ]),
};

export function actionOf(device: Device, name: string): Action | undefined {
  if (device !== 'keyboard') return NAMED_ACTIONS[device].get(name.toLowerCase());
  const usage = usageOf(name);
  return usage === undefined ? undefined : { kind: 'key', usage };
}

const EXAMPLES: Readonly<Record<Device, string>> = {
  keyboard: 'a letter, a digit, a name such as shift, or a KeyboardEvent.code such as KeyW (but no media key)',
  mouse: 'left, right, middle or move_up, _down, _left, _right',
  joypad:
    'button1 to button16, left_trigger, right_trigger, or dpad_, stick_ or right_stick_ with up, down, left or right',
};

/** Why `names` cannot be held together on `device`; `index` is the name at fault, when one is. */
export function chordProblem(
  device: Device,
  names: readonly string[],
): { message: string; index?: number } | undefined {
  const keys = new Set<number>();
  for (const [index, name] of names.entries()) {
    const action = actionOf(device, name);
    if (!action)
      return { index, message: `${JSON.stringify(name)} is not a ${device} action; use ${EXAMPLES[device]}` };
    if (action.kind === 'key' && action.usage < FIRST_MODIFIER) keys.add(action.usage);
  }
  return keys.size > MAX_KEYS ? { message: `holds ${keys.size} keys; use at most six besides modifiers` } : undefined;
}

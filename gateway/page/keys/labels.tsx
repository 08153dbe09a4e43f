import type { VNode } from 'preact';
import type { Device } from '../../protocol/actions.js';
import type { CadenceResponse } from '../../protocol/configuration.js';
import { codeOf, usageOf } from '../../protocol/keys.js';
import { recall, remember } from '../state/memory.js';
import { timesATurn } from '../ui/words.js';

const SYMBOLS: Readonly<Record<string, string>> = {
  ArrowUp: '↑',
  ArrowDown: '↓',
  ArrowLeft: '←',
  ArrowRight: '→',
  ShiftLeft: 'Shift',
  ControlLeft: 'Ctrl',
  AltLeft: 'Alt',
  MetaLeft: 'Meta',
};

/** What is printed on this browser's keys, by position. Over plain HTTP only a key press reveals it. */
const printed = recall<Record<string, string>>('localStorage', 'keycaps') ?? {};

export function learnLabel({ code, key, altKey }: KeyboardEvent): void {
  if (altKey || !/^\p{L}$/u.test(key) || code.startsWith('Digit')) return;
  printed[code] = key.toUpperCase();
  remember('localStorage', 'keycaps', printed);
}

/** The position that a key's name stands for. */
export const codeFor = (name: string): string => codeOf(usageOf(name) ?? 0) ?? name;

export function actionLabel(device: Device, name: string): string {
  if (device === 'keyboard') {
    const code = codeFor(name);
    return printed[code] ?? SYMBOLS[code] ?? code.replace(/^(Key|Digit)/, '').replace(/([a-z])([A-Z\d])/g, '$1 $2');
  }
  const words = name.toLowerCase().replace('dpad', 'd-pad').replace('button', 'button ').replaceAll('_', ' ');
  const click = device === 'mouse' && !words.startsWith('move') ? ' click' : '';
  return words.charAt(0).toUpperCase() + words.slice(1) + click;
}

export const chordLabel = (device: Device, actions: readonly string[]): string =>
  actions.map((name) => actionLabel(device, name)).join(' + ') || 'nothing';

/** What a response does, in a few words. */
export function responseLabel(device: Device, response: CadenceResponse): string {
  const { actions, onEnter, onLeave, tapsPerTurn } = response;
  const [during, start, stop] = [actions, onEnter, onLeave].map((chord) =>
    chord?.length ? chordLabel(device, chord) : '',
  );
  const toggles =
    start && start === stop
      ? [`tap ${start} to start and stop`]
      : [start && `tap ${start} to start`, stop && `tap ${stop} to stop`];
  const pressed = during && tapsPerTurn ? `tap ${during} ${timesATurn(tapsPerTurn)}` : during;
  return [pressed, ...toggles].filter(Boolean).join(', ') || 'nothing';
}

export const Keycaps = ({ device, actions }: { device: Device; actions: readonly string[] }): VNode => (
  <>
    {actions.map((name, index) => (
      <kbd key={index}>{actionLabel(device, name)}</kbd>
    ))}
  </>
);

import { unit } from '../state/unit.js';
import { codeFor } from './labels.js';

/** A key reaches the PC by USB sooner than the news of it comes by Wi-Fi. This is how much sooner it may be. */
export const NEWS_DELAY_MS = 300;

/** Which keys the pedals hold, or held a moment ago. The unit is a keyboard, maybe of the PC that shows this page. */
export class PedalKeys {
  private readonly heldUntilMs = new Map<string, number>();

  hold(codes: readonly string[], nowMs: number): void {
    for (const [code, untilMs] of this.heldUntilMs) this.heldUntilMs.set(code, Math.min(untilMs, nowMs));
    for (const code of codes) this.heldUntilMs.set(code, Infinity);
  }

  /** Whether the pedals have held this key at any time since `sinceMs`. */
  heldSince(code: string, sinceMs: number): boolean {
    return (this.heldUntilMs.get(code) ?? -Infinity) >= sinceMs;
  }
}

export const pedalKeys = new PedalKeys();

const isField = (target: unknown): target is HTMLInputElement | HTMLSelectElement =>
  target instanceof HTMLInputElement || target instanceof HTMLSelectElement;

/** Gives the way to put a field back as it is now. */
function snapshot(field: HTMLInputElement | HTMLSelectElement): () => void {
  const { value } = field;
  const [start, end] = field instanceof HTMLInputElement ? [field.selectionStart, field.selectionEnd] : [null, null];
  return () => {
    if (field.value === value) return;
    field.value = value;
    if (field instanceof HTMLInputElement && start !== null) field.setSelectionRange(start, end);
    field.dispatchEvent(new Event('input', { bubbles: true }));
  };
}

/**
 * Keeps the keys that the pedals hold from typing in the page or working its controls, and tells `onBlocked` of those
 * aimed at a field. A first stroke that outran the news of it is taken back. Returns the way to stop.
 */
export function guardAgainstPedals(onBlocked: (code: string) => void): () => void {
  let last: { code: string; atMs: number; undo: () => void } | undefined;

  function onKey(event: KeyboardEvent): void {
    const { code, target, type, repeat } = event;
    const nowMs = performance.now();
    // The news of a release may come first too, and a button acts on Space going up.
    if (pedalKeys.heldSince(code, type === 'keyup' || repeat ? nowMs - NEWS_DELAY_MS : nowMs)) {
      event.preventDefault();
      if (type === 'keyup') return;
      event.stopPropagation();
      if (target instanceof Element && target.matches('input, select, [data-listening]')) onBlocked(code);
    } else if (type === 'keydown' && !repeat) {
      last = isField(target) ? { code, atMs: nowMs, undo: snapshot(target) } : undefined;
    }
  }

  function onHeld(codes: string[]): void {
    const nowMs = performance.now();
    pedalKeys.hold(codes, nowMs);
    if (!last || !codes.includes(last.code) || nowMs - last.atMs > NEWS_DELAY_MS) return;
    last.undo();
    onBlocked(last.code);
    last = undefined;
  }

  const listening = new AbortController();
  for (const type of ['keydown', 'keyup'] as const) {
    addEventListener(type, onKey, { capture: true, signal: listening.signal });
  }
  const stops = [
    unit.on('held', ({ device, actions }) => onHeld(device === 'keyboard' ? actions.map(codeFor) : [])),
    unit.on('connection', ({ connected }) => connected || onHeld([])),
  ];
  return () => {
    listening.abort();
    for (const stop of stops) stop();
    onHeld([]);
  };
}

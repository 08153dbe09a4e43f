import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { NEWS_DELAY_MS, pedalKeys } from './guard.js';
import { learnLabel } from './labels.js';

/** Waits for keys to be pressed and let go, and gives their positions. The pedals' own keys do not count. */
function listenForChord(onChord: (codes: string[]) => void, onCancel: () => void): () => void {
  const pressedAtMs = new Map<string, number>();
  const listening = new AbortController();

  function settle(released: string): void {
    const codes = [...pressedAtMs].filter(([code, atMs]) => !pedalKeys.heldSince(code, atMs)).map(([code]) => code);
    if (codes.includes(released) && !listening.signal.aborted) onChord(codes);
  }
  function onDown(event: KeyboardEvent): void {
    // These two leave, so that the keyboard is never trapped. The list offers them.
    if (event.code === 'Escape' || event.code === 'Tab') return onCancel();
    event.preventDefault();
    if (event.repeat || !event.code) return;
    learnLabel(event);
    pressedAtMs.set(event.code, performance.now());
  }
  function onUp(event: KeyboardEvent): void {
    const atMs = pressedAtMs.get(event.code);
    if (atMs === undefined) return;
    event.preventDefault();
    setTimeout(() => settle(event.code), atMs + NEWS_DELAY_MS - performance.now());
  }

  addEventListener('keydown', onDown, listening);
  addEventListener('keyup', onUp, listening);
  return () => listening.abort();
}

export function CaptureButton({ onChord }: { onChord: (codes: string[]) => void }): VNode {
  const [waiting, setWaiting] = useState(false);
  const latest = useRef(onChord);
  latest.current = onChord;
  useLayoutEffect(() => {
    if (!waiting) return;
    const stop = (): void => setWaiting(false);
    return listenForChord((codes) => {
      stop();
      latest.current(codes);
    }, stop);
  }, [waiting]);
  return (
    <button
      type="button"
      class={waiting ? 'primary' : undefined}
      onClick={({ currentTarget }) => {
        // Safari does not focus a button that is clicked, and losing focus is what ends the wait.
        currentTarget.focus();
        setWaiting(!waiting);
      }}
      data-listening={waiting || undefined}
      onBlur={() => setWaiting(false)}
    >
      {waiting ? 'Press now…' : 'Press keys'}
    </button>
  );
}

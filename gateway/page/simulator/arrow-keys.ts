import type { RefObject } from 'preact';
import { useEffect, useRef } from 'preact/hooks';

interface Listener {
  /** Up is 1, down is -1. */
  onStep: (sign: number) => void;
  /** Right is 1 and left -1 while the key is down; then 0. */
  onLean: (sign: number) => void;
}

const STEPS: Readonly<Record<string, number>> = { ArrowUp: 1, ArrowDown: -1 };
const LEANS: Readonly<Record<string, number>> = { ArrowRight: 1, ArrowLeft: -1 };

/** Takes the arrow keys that no field has a use for: on the whole page, or while the focus is `within` an element. */
export function useArrowKeys(within: RefObject<HTMLElement | null> | undefined, listener: Listener): void {
  const latest = useRef(listener);
  latest.current = listener;
  useEffect(() => {
    let leaningBy: string | undefined;
    function straighten(): void {
      if (leaningBy) latest.current.onLean(0);
      leaningBy = undefined;
    }
    function onDown(event: KeyboardEvent): void {
      const { code, target, altKey, ctrlKey, metaKey } = event;
      if (altKey || ctrlKey || metaKey || !(target instanceof Element) || target.matches('input, select')) return;
      const [step, lean] = [STEPS[code], LEANS[code]];
      if (!(step ?? lean) || (within && !within.current?.contains(target))) return;
      event.preventDefault();
      if (step) latest.current.onStep(step);
      if (!lean || leaningBy === code) return;
      leaningBy = code;
      latest.current.onLean(lean);
    }
    const listening = new AbortController();
    addEventListener('keydown', onDown, listening);
    addEventListener('keyup', ({ code }) => code === leaningBy && straighten(), listening);
    addEventListener('blur', straighten, listening);
    return () => {
      listening.abort();
      straighten();
    };
  }, [within]);
}

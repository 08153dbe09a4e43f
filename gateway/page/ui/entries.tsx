import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { Button } from './buttons.js';

interface Props<T> {
  noun: string;
  most: number;
  entries: T[];
  create: () => T;
  onChange: (entries: T[]) => void;
  children: (entry: T, change: (entry: T) => void, index: number) => VNode;
}

/** A list whose entries are edited in place, added and removed. */
export function Entries<T>({ noun, most, entries, create, onChange, children }: Props<T>): VNode {
  const list = useRef<HTMLDivElement>(null);
  function remove(index: number): void {
    // The pressed button is about to go, and the keyboard's place would go with it.
    list.current?.focus({ preventScroll: true });
    onChange(entries.toSpliced(index, 1));
  }
  return (
    <div ref={list} class="stack entries" tabIndex={-1}>
      {entries.map((entry, index) => (
        <div key={index} class="entry" role="group" aria-label={`${noun} ${index + 1}`}>
          {children(entry, (changed) => onChange(entries.with(index, changed)), index)}
          <Button look="quiet" label={`Remove ${noun} ${index + 1}`} onPress={() => remove(index)}>
            ✕
          </Button>
        </div>
      ))}
      <div>
        <Button look="quiet" disabled={entries.length >= most} onPress={() => onChange([...entries, create()])}>
          + Add a {noun}
        </Button>
      </div>
    </div>
  );
}

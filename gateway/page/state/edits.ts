import { useLayoutEffect, useState } from 'preact/hooks';
import { same } from './same.js';

interface Edits<T> {
  /** What the unit has, under the edits. */
  shown: T;
  edits: Partial<T>;
  isSaved: boolean;
  edit: (change: Partial<T>) => void;
}

/** A form's changes to stored settings. They go once the unit agrees, or they would mask what it is told later. */
export function useEdits<T extends object>(saved: T): Edits<T> {
  const [edits, setEdits] = useState<Partial<T>>();
  const shown = { ...saved, ...edits };
  const isSaved = same(shown, saved);
  useLayoutEffect(() => {
    if (isSaved) setEdits(undefined);
  }, [isSaved, edits]);
  return { shown, edits: edits ?? {}, isSaved, edit: (change) => setEdits({ ...edits, ...change }) };
}

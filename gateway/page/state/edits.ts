import { useLayoutEffect, useState } from 'preact/hooks';
import { isObject } from '../../protocol/validate.js';

const sorted = (_: string, value: unknown): unknown =>
  isObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;

/** Whether two JSON values say the same, in whatever order their fields stand. */
export const same = (a: unknown, b: unknown): boolean => JSON.stringify(a, sorted) === JSON.stringify(b, sorted);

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

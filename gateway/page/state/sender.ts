import { useRef, useState } from 'preact/hooks';
import type { Task } from './task.js';

/** Keeps a dragged slider within an unpaired caller's rate limit. */
const PAUSE_MS = 100;

/** Sends a value that changes quickly: in order, and only the newest. Gives the value still on its way, if any. */
export function useSender(
  task: Task,
  send: (value: number) => Promise<unknown>,
): [number | undefined, (value: number) => void] {
  const [pending, setPending] = useState<number>();
  const newest = useRef<number | undefined>(undefined);

  async function drain(): Promise<void> {
    try {
      for (let sent: number | undefined; newest.current !== undefined && sent !== newest.current;) {
        await send((sent = newest.current));
        await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
      }
    } finally {
      setPending((newest.current = undefined));
    }
  }
  function set(value: number): void {
    const idle = newest.current === undefined;
    setPending((newest.current = value));
    if (idle) task.run(drain);
  }
  return [pending, set];
}

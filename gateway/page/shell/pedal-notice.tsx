import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { guardAgainstPedals } from '../keys/guard.js';
import { actionLabel } from '../keys/labels.js';

const SHOW_MS = 3000;

/** Guards the page against the pedals' keys, and says so when a key is kept out of a field. */
export function PedalNotice(): VNode {
  const [blocked, setBlocked] = useState<{ code: string }>();
  useEffect(() => guardAgainstPedals((code) => setBlocked({ code })), []);
  useEffect(() => {
    const timer = setTimeout(() => setBlocked(undefined), SHOW_MS);
    return () => clearTimeout(timer);
  }, [blocked]);
  return (
    <p class="toast" role="status">
      {blocked && `The pedals are holding ${actionLabel('keyboard', blocked.code)}, so it is not typed here.`}
    </p>
  );
}

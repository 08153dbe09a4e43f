import type { VNode } from 'preact';
import { useContext, useEffect, useRef, useState } from 'preact/hooks';
import { guardAgainstPedals } from '../keys/guard.js';
import { actionLabel } from '../keys/labels.js';
import { AccessContext } from '../state/access.js';
import { useQuery } from '../state/query.js';
import { useEvent } from '../state/unit.js';
import { Button } from '../ui/buttons.js';
import { Note } from '../ui/card.js';
import { sentence } from '../ui/words.js';

/** What the rider should know whichever tab is showing. */
export function Notices({ problems, hint }: { problems: readonly string[]; hint?: string }): VNode {
  const { revoked } = useContext(AccessContext);
  const lost = useEvent('connection')?.connected === false;
  const version = useQuery('get_version').data?.swVer;
  const servedBy = useRef(version);
  servedBy.current ??= version;
  return (
    <div class="stack notices">
      {lost && <Note tone="bad">The Holoseat does not answer. Reconnecting… Your edits are kept.</Note>}
      {!lost &&
        problems.map((problem) => (
          <Note key={problem} tone="warn">
            {sentence(problem)}
          </Note>
        ))}
      {!lost && hint && <Note>{sentence(hint)}</Note>}
      {revoked && (
        <Note tone="warn">
          This device is no longer paired. <a href="#setup">Pair it again</a> to store changes.
        </Note>
      )}
      {version !== servedBy.current && (
        <Note tone="good">
          The Holoseat now runs version {version}. <Button onPress={() => location.reload()}>Load its page</Button>
        </Note>
      )}
    </div>
  );
}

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

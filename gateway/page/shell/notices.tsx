import type { VNode } from 'preact';
import { useContext, useRef } from 'preact/hooks';
import { AccessContext } from '../state/access.js';
import { useQuery } from '../state/query.js';
import { useEvent } from '../state/unit.js';
import { Button } from '../ui/buttons.js';
import { Note } from '../ui/card.js';
import { sentence } from '../ui/words.js';

/** What the rider should know whichever tab is showing. */
export function Notices({ problems }: { problems: readonly string[] }): VNode {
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

import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { uploadUpdate, type Input } from '../../client/browser.js';
import type { UpdateStatus } from '../../protocol/commands/update.js';
import { useQuery } from '../state/query.js';
import { useTask } from '../state/task.js';
import { unit } from '../state/unit.js';
import { Button, FileButton } from '../ui/buttons.js';
import { Card, Facts, Note } from '../ui/card.js';
import { Problem } from '../ui/form.js';
import { explain, sentence } from '../ui/words.js';

const POLL_MS = 2000;
const PHASES = {
  receiving: 'Receiving an update…',
  waiting: 'Ready. The switch waits until nobody has pedalled for a while.',
  trial: 'Trying the release. The Holoseat restarts, and goes back by itself if it does not work.',
  restoring: 'Going back to the former release…',
} as const;

const STEPS = { fetching: 'Receiving', writing: 'Writing', verifying: 'Checking' } as const;

type Overrides = Input<'install_update'>;
/** The refusals that the rider may overrule, by the field they name. */
const OVERRULE: Readonly<Record<string, string>> = { allowOlder: 'Install the older version', retry: 'Try it again' };

function Progress({ status: { phase, progress, last } }: { status: UpdateStatus }): VNode | null {
  if (progress) {
    const share = progress.bytes / progress.totalBytes;
    return (
      <label class="field">
        {STEPS[progress.step]} the system: {Math.floor(share * 100)}%
        <progress value={share} />
      </label>
    );
  }
  if (phase !== 'idle') return <Note>{PHASES[phase]}</Note>;
  return last && <Note tone={last.outcome === 'installed' ? 'good' : 'warn'}>{sentence(last.message)}</Note>;
}

function Releases({ status, refresh }: { status: UpdateStatus; refresh: () => void }): VNode {
  const [upload, setUpload] = useState<{ file: File; overrides: Overrides }>();
  const [sentShare, setSentShare] = useState<number>();
  const task = useTask();
  const { running, current, previous, system, phase, progress } = status;
  const busy = task.busy || phase !== 'idle';

  function send(file: File, overrides: Overrides = {}): void {
    setUpload({ file, overrides });
    setSentShare(0);
    const onProgress = (share: number): void => {
      setSentShare(share);
      // A whole system is still being written or checked, and only the status tells how far that is.
      if (share === 1) refresh();
    };
    task.run(() =>
      uploadUpdate(unit, file, { ...overrides, onProgress })
        .then(refresh)
        .finally(() => setSentShare(undefined)),
    );
  }
  const field = task.error?.details.field ?? '';
  return (
    <>
      <Facts
        look="standing"
        facts={{
          Running: (running ?? current).version,
          Before: previous?.version ?? 'None',
          ...(system && { System: system.version }),
        }}
      />
      {sentShare === undefined || (sentShare === 1 && progress) ? (
        !task.error && <Progress status={status} />
      ) : (
        <label class="field">
          {sentShare < 1 ? `Sending ${upload?.file.name}: ${Math.floor(sentShare * 100)}%` : 'Checking the bundle…'}
          <progress value={sentShare} />
        </label>
      )}
      <Problem error={task.error} />
      <div class="row buttons">
        <FileButton look="primary" disabled={busy} onFile={(file) => send(file)}>
          Install a bundle…
        </FileButton>
        {upload && OVERRULE[field] && (
          <Button onPress={() => send(upload.file, { ...upload.overrides, [field]: true })}>{OVERRULE[field]}</Button>
        )}
        {upload && field === 'riding' && (
          <Button onPress={() => send(upload.file, upload.overrides)}>Send it again</Button>
        )}
        {phase === 'waiting' && (
          <Button disabled={task.busy} onPress={() => task.run(() => unit.call('cancel_update').finally(refresh))}>
            Cancel the switch
          </Button>
        )}
        {previous && (
          <Button
            disabled={busy}
            confirm="Really go back?"
            onPress={() => task.run(() => unit.call('roll_back_update').then(refresh))}
          >
            Go back to {previous.version}
          </Button>
        )}
      </div>
    </>
  );
}

export function Update(): VNode {
  // Each question wakes the updater, so it is asked again only while it is at work.
  const { data, error, refresh } = useQuery('get_update', {
    againMs: ({ phase }) => (phase === 'idle' ? undefined : POLL_MS),
  });
  return (
    <Card title="Updates">
      {data ? <Releases status={data} refresh={refresh} /> : <p>{error ? explain(error) : 'Asking…'}</p>}
    </Card>
  );
}

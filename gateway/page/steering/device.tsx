import type { ComponentChildren, VNode } from 'preact';
import type { SteeringReport } from '../../protocol/steering.js';
import { useTrusted } from '../state/access.js';
import { useTask } from '../state/task.js';
import { unit } from '../state/unit.js';
import { Switch } from '../ui/buttons.js';
import { Card, Note } from '../ui/card.js';
import { Problem } from '../ui/form.js';
import { sentence } from '../ui/words.js';

export interface Watched {
  report: SteeringReport;
  refresh: () => void;
}

type Props = Watched & { device: 'joypad' | 'camera'; title: string; about: string; children: ComponentChildren };

/** A steering device's switch and trouble, around what it shows while it is on. */
export function DeviceCard({ device, title, about, report, refresh, children }: Props): VNode {
  const task = useTask();
  const trusted = useTrusted();
  const { enabled } = report[device];
  const { problem } = report.status[device];
  const turn = (on: boolean): void =>
    task.run(() => unit.call('save_steering', { [device]: { enabled: on } }).then(refresh));
  return (
    <Card title={title} corner={<Switch label="On" on={enabled} disabled={!trusted} onChange={turn} />}>
      {enabled ? children : <p>{about}</p>}
      {problem && <Note tone="warn">{sentence(problem)}</Note>}
      {!trusted && <small>Pair this device under Set-up to change this.</small>}
      <Problem error={task.error} />
    </Card>
  );
}

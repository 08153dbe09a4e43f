import type { VNode } from 'preact';
import { estimatedWatts, powerEstimateSchema, type TrainerReport } from '../../protocol/commands/trainer.js';
import { useTrusted } from '../state/access.js';
import { useEdits } from '../state/edits.js';
import { useQuery } from '../state/query.js';
import { useTask } from '../state/task.js';
import { unit } from '../state/unit.js';
import { Button, Switch } from '../ui/buttons.js';
import { Card, Note } from '../ui/card.js';
import { NumberField, type Typed } from '../ui/fields.js';
import { Form, Problem } from '../ui/form.js';
import { sentence } from '../ui/words.js';

const EXAMPLE_RPM = [40, 80, 100];

type Fields = TrainerReport['powerEstimate'] & { port: number };

function Settings({ report }: { report: TrainerReport }): VNode {
  const { shown, edit, isSaved } = useEdits<Typed<Fields>>({ ...report.powerEstimate, port: report.port });
  const task = useTask();
  const { port, ...powerEstimate } = shown as Fields;
  const curve = powerEstimateSchema.safeParse(powerEstimate).data;
  return (
    <Form
      task={task}
      onSubmit={() => unit.call('save_trainer', { port, powerEstimate })}
      buttons={<Button look={isSaved ? undefined : 'primary'}>Save the trainer</Button>}
    >
      <div class="fields">
        <NumberField
          label="Estimated watts at 60 rpm"
          path="powerEstimate.wattsAt60Rpm"
          value={shown.wattsAt60Rpm}
          onChange={(wattsAt60Rpm) => edit({ wattsAt60Rpm })}
        />
        <NumberField
          label="Steepness"
          path="powerEstimate.exponent"
          hint="1 for a friction brake, 2 for magnets, 3 for a fan"
          value={shown.exponent}
          onChange={(exponent) => edit({ exponent })}
        />
        <NumberField label="Port" path="port" value={shown.port} onChange={(port) => edit({ port })} />
      </div>
      {curve && (
        <p>Estimate: {EXAMPLE_RPM.map((rpm) => `${estimatedWatts(curve, rpm)} W at ${rpm} rpm`).join(', ')}.</p>
      )}
    </Form>
  );
}

export function Trainer(): VNode | null {
  const { data: report, refresh } = useQuery('get_trainer', {
    changed: 'trainer',
    againMs: ({ enabled }) => (enabled ? 1000 : undefined),
  });
  const trusted = useTrusted();
  const task = useTask();
  if (!report) return null;
  const { state, problem, discoverable, clients } = report.status;
  const choose = (enabled: boolean): void => task.run(() => unit.call('save_trainer', { enabled }).then(refresh));
  return (
    <Card title="Cycling games">
      <div>
        <Switch label="Appear as a trainer" on={report.enabled} disabled={!trusted} onChange={choose} />
      </div>
      <p>
        Games that use Wahoo Direct Connect get your cadence, and power estimated from it unless the bike measures its
        own. They cannot pair, so anyone on this network can read both, even under paired-only access.
      </p>
      {!trusted && <p>Pair this device to change it.</p>}
      {problem && <Note tone="warn">{sentence(problem)}</Note>}
      {state === 'listening' && <p>Games connected: {clients}</p>}
      {state === 'listening' && !discoverable && (
        <Note tone="warn">Games cannot find it until the gateway is started with --host 0.0.0.0.</Note>
      )}
      <Problem error={task.error} />
      {trusted && report.enabled && <Settings report={report} />}
    </Card>
  );
}

import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { SensorSettings } from '../../protocol/commands/sensor.js';
import { useQuery } from '../state/query.js';
import { useTask } from '../state/task.js';
import { unit } from '../state/unit.js';
import { Button } from '../ui/buttons.js';
import { Note } from '../ui/card.js';
import { NumberField, SelectField, TextField, type Typed } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { KIND_NAMES, overrideNotes } from './measure.js';

type Kind = SensorSettings['kind'];

export const KindField = (props: { value: Kind; onChange: (kind: Kind) => void }): VNode => (
  <SelectField {...props} label="Kind of sensor" path="kind" options={Object.entries(KIND_NAMES) as [Kind, string][]} />
);

export function OverrideNotes({ change }: { change: Partial<SensorSettings> }): VNode {
  const flags = useQuery('get_sensor_flags').data ?? {};
  return (
    <>
      {overrideNotes(change, flags).map((note) => (
        <Note key={note} tone="warn">
          {note}
        </Note>
      ))}
    </>
  );
}

/** The kind, pins and pulses, set by hand. Only what is edited is sent, so the rest stays with the config file. */
export function SensorForm({ settings }: { settings: SensorSettings }): VNode {
  const [edits, setEdits] = useState<Partial<Typed<SensorSettings>>>({});
  const [isSaved, setSaved] = useState(false);
  const task = useTask();
  const shown = { ...settings, ...edits };
  const edit = (change: typeof edits): void => (setSaved(false), setEdits({ ...edits, ...change }));
  useEffect(task.clear, [shown.kind]);

  async function save(): Promise<void> {
    const { speedPin, directionPin, ...change } = edits as Partial<SensorSettings>;
    await unit.call('save_sensor', {
      ...change,
      ...(speedPin !== undefined && { speedPin: speedPin.trim() }),
      ...(directionPin !== undefined && shown.kind !== 'reed' && { directionPin: directionPin.trim() }),
    });
    setEdits({});
    setSaved(true);
  }

  return (
    <Form task={task} onSubmit={save} buttons={<Button look="primary">Save the sensor</Button>}>
      <div class="fields">
        <KindField value={shown.kind} onChange={(kind) => edit({ kind })} />
        <NumberField
          label="Pulses a turn"
          path="pulsesPerTurn"
          value={shown.pulsesPerTurn}
          onChange={(pulsesPerTurn) => edit({ pulsesPerTurn })}
        />
        <TextField
          label="Speed pin"
          path="speedPin"
          hint="Like PG13, or chip-label:17"
          value={shown.speedPin}
          onChange={(speedPin) => edit({ speedPin })}
        />
        {shown.kind !== 'reed' && (
          <TextField
            label="Direction pin"
            path="directionPin"
            value={shown.directionPin}
            onChange={(directionPin) => edit({ directionPin })}
          />
        )}
      </div>
      {isSaved && <Note tone="good">The sensor is saved, and in use.</Note>}
      <OverrideNotes change={shown as SensorSettings} />
    </Form>
  );
}

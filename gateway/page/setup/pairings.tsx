import type { VNode } from 'preact';
import { useContext, useState } from 'preact/hooks';
import { AccessContext } from '../state/access.js';
import { useQuery } from '../state/query.js';
import { useTask } from '../state/task.js';
import { unit } from '../state/unit.js';
import { Button, Switch } from '../ui/buttons.js';
import { Badge, Card, Note } from '../ui/card.js';
import { TextField } from '../ui/fields.js';
import { Form, Problem } from '../ui/form.js';

export function Pair(): VNode {
  const { pair } = useContext(AccessContext);
  const [name, setName] = useState(/Mobi/.test(navigator.userAgent) ? 'My phone' : 'My computer');
  const task = useTask();
  return (
    <Form task={task} onSubmit={() => pair(name)} buttons={<Button look="primary">Pair</Button>}>
      <TextField label="Name of this device" path="name" value={name} onChange={setName} />
      {task.busy && <Note tone="good">The Holoseat's light is blinking. Hold its Enable button for 3 seconds.</Note>}
    </Form>
  );
}

const MEANING = {
  guarded:
    'Anyone on this network may ride, and set letters, digits and arrows. Switch this on if strangers share the network.',
  paired: 'Games and devices that are not paired can only ask to pair. The pedals work as ever.',
};

function PairedOnly(): VNode | null {
  const { data: access, refresh } = useQuery('get_access', { changed: 'access' });
  const task = useTask();
  if (!access) return null;
  const choose = (on: boolean): void =>
    task.run(() => unit.call('save_access', { mode: on ? 'paired' : 'guarded' }).then(refresh));
  return (
    <>
      <div>
        <Switch
          label="Paired devices only"
          on={access.mode === 'paired'}
          disabled={access.modeFixed}
          onChange={choose}
        />
      </div>
      <p>
        {access.modeFixed
          ? `The gateway was started with --access ${access.mode}. Start it without that flag to choose here.`
          : MEANING[access.mode]}
      </p>
      <Problem error={task.error} />
    </>
  );
}

export function Pairings(): VNode {
  const pairings = useQuery('get_pairings', { changed: 'pairings' }).data?.pairings;
  const task = useTask();
  return (
    <Card title="Paired devices" wide>
      {pairings?.length ? (
        <ul class="list">
          {pairings.map(({ id, name, role }) => (
            <li key={id}>
              <div class="about">
                <strong>{name}</strong> {role === 'guest' && <Badge>Guest</Badge>}
              </div>
              <Button
                label={`Revoke ${name}`}
                confirm="Really revoke?"
                onPress={() => task.run(() => unit.call('delete_pairings', { id }))}
              >
                Revoke
              </Button>
            </li>
          ))}
        </ul>
      ) : (
        <p>
          None yet. To pair a phone or PC, open this page on it and go to Set-up. The gateway's own machine needs no
          pairing.
        </p>
      )}
      <Problem error={task.error} />
      <PairedOnly />
    </Card>
  );
}

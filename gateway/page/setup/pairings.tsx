import type { VNode } from 'preact';
import { useQuery } from '../state/query.js';
import { useTask } from '../state/task.js';
import { unit } from '../state/unit.js';
import { Button } from '../ui/buttons.js';
import { Card } from '../ui/card.js';
import { Problem } from '../ui/form.js';

export function Pairings(): VNode {
  const pairings = useQuery('get_pairings', { changed: 'pairings' }).data?.pairings;
  const task = useTask();
  return (
    <Card title="Paired devices" wide>
      {pairings?.length ? (
        <ul class="list">
          {pairings.map(({ id, name }) => (
            <li key={id}>
              <strong class="about">{name}</strong>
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
    </Card>
  );
}

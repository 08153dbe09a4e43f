import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Keycaps } from '../keys/labels.js';
import { useQuery } from '../state/query.js';
import { useTask } from '../state/task.js';
import { unit, useEvent } from '../state/unit.js';
import { Button } from '../ui/buttons.js';
import { Card, Facts } from '../ui/card.js';
import { Problem } from '../ui/form.js';
import { clockTime } from '../ui/words.js';
import { Bike } from './bike.js';
import { Dial } from './dial.js';
import { Graph } from './graph.js';

const WHY_NOTHING = {
  enabled: 'Nothing held',
  disabled: 'Switched off: pedalling does not reach the PC',
  disconnected: 'Not connected to the PC',
} as const;

export function Held(): VNode {
  const held = useEvent('held');
  const state = useEvent('enabled')?.state ?? 'enabled';
  const profile = useEvent('settings')?.profile;
  const corner = profile && (
    <a class="badge plain" href="#controls">
      {profile}
    </a>
  );
  return (
    <Card title="Holding" corner={corner}>
      <div class="held">{held?.actions.length ? <Keycaps {...held} /> : <p>{WHY_NOTHING[state]}</p>}</div>
    </Card>
  );
}

export function RideTab(): VNode {
  const [moving, setMoving] = useState(false);
  useEffect(() => unit.on('cadence', ({ cadence }) => setMoving(cadence !== 0)), []);
  // Once the last movement has left the graph, nothing changes until the next.
  const { data: ride, refresh } = useQuery('get_ride', {
    follows: moving,
    againMs: ({ history }) => (moving || history.some(Boolean) ? 1000 : undefined),
  });
  const configuration = useEvent('configuration')?.configuration;
  const task = useTask();
  const reset = (): void => task.run(() => unit.call('reset_ride').then(refresh));
  return (
    <>
      <Card title="Cadence">
        <Dial configuration={configuration} />
      </Card>
      <div class="stack tall">
        <Held />
        <Card
          title="This ride"
          corner={
            <Button look="quiet" onPress={reset}>
              Start anew
            </Button>
          }
        >
          <Facts
            look="totals"
            facts={{
              Time: clockTime(ride?.movingMs ?? 0),
              Turns: ride?.turns ?? 0,
              'Average rpm': ride?.averageRpm ?? 0,
            }}
          />
          <Problem error={task.error} />
        </Card>
      </div>
      <Bike />
      {configuration && <Graph history={ride?.history ?? []} configuration={configuration} />}
    </>
  );
}

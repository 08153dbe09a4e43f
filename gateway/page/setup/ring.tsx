import type { VNode } from 'preact';
import { useQuery } from '../state/query.js';
import { useTask } from '../state/task.js';
import { unit } from '../state/unit.js';
import { arc } from '../ui/arc.js';
import { Button } from '../ui/buttons.js';
import { Card } from '../ui/card.js';
import { download } from '../ui/download.js';
import { Problem } from '../ui/form.js';
import { counted } from '../ui/words.js';
import { edgesPerPulse, type Sensor } from './measure.js';

/** A dead magnet needs this many passes to show as one. */
const TURNS_TO_JUDGE = 4;

type Grade = 'good' | 'weak' | 'missing' | 'unknown';

function gradeOf(reliability: number): Grade {
  if (reliability >= 0.75) return 'good';
  return reliability >= 0.3 ? 'weak' : 'missing';
}

function verdict(grades: readonly Grade[], sensor: Sensor): string {
  const magnets = (grade: Grade): number =>
    Math.ceil(grades.filter((one) => one === grade).length / edgesPerPulse(sensor));
  if (grades.includes('missing'))
    return `No signal from ${counted(magnets('missing'), 'magnet')}. Look for one that is lost or turned over.`;
  if (grades.includes('weak'))
    return `Weak signal from ${counted(magnets('weak'), 'magnet')}. Move the sensor closer to the magnets.`;
  return grades.includes('unknown') ? 'Pedal a few turns to check the magnets.' : 'Every magnet is seen on every turn.';
}

export function Ring({ sensor }: { sensor: Sensor }): VNode {
  const edges = useQuery('get_ring', { follows: sensor.counters.turns, changed: 'sensor' }).data?.edges ?? [1];
  const task = useTask();
  const judged = sensor.counters.turns >= TURNS_TO_JUDGE;
  const grades = edges.map(gradeOf).map((grade) => (grade === 'good' && !judged ? 'unknown' : grade));
  const degrees = 360 / grades.length;
  const gap = Math.min(degrees / 8, 3);
  const saveTrace = async (): Promise<void> => download('holoseat-trace.csv', 'text/csv', await unit.call('get_trace'));
  return (
    <Card title="Magnet ring">
      <div class="ring">
        <svg viewBox="-50 -50 100 100" role="img" aria-label="The ring, with each magnet's signal">
          {grades.map((grade, index) => (
            <path key={index} class={grade} d={arc(41, index * degrees + gap, (index + 1) * degrees - gap)} />
          ))}
        </svg>
        <p role="status">{verdict(grades, sensor)}</p>
      </div>
      <div class="row buttons">
        <Button onPress={() => task.run(saveTrace)}>Download trace</Button>
        <small>The latest edges, to send with a report.</small>
      </div>
      <Problem error={task.error} />
    </Card>
  );
}

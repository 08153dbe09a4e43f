import type { VNode } from 'preact';
import type { Health } from '../../protocol/commands/unit.js';
import { useTrusted } from '../state/access.js';
import { useQuery } from '../state/query.js';
import { useTask } from '../state/task.js';
import { unit } from '../state/unit.js';
import { Switch } from '../ui/buttons.js';
import { Card, Note } from '../ui/card.js';
import { Problem } from '../ui/form.js';
import { sentence } from '../ui/words.js';

export function Usb({ verdict }: { verdict: Health['usb'] }): VNode | null {
  const { data: settings, refresh } = useQuery('get_usb', { changed: 'usb' });
  const trusted = useTrusted();
  const task = useTask();
  if (!settings) return null;
  const choose = (on: boolean): void =>
    task.run(() => unit.call('save_usb', { joypad: on ? 'xbox' : 'hid' }).then(refresh));
  return (
    <Card title="Xbox mode">
      <div>
        <Switch label="Appear as an Xbox pad" on={settings.joypad === 'xbox'} disabled={!trusted} onChange={choose} />
      </div>
      <p>
        For games that see only Xbox pads. Keys and the mouse work either way. The PC loses the Holoseat for a moment
        when this changes, so choose before you start the game.
      </p>
      {!trusted && <p>Pair this device to change it.</p>}
      {verdict.problems.map((problem) => (
        <Note key={problem} tone="warn">
          {sentence(problem)}
        </Note>
      ))}
      <Problem error={task.error} />
    </Card>
  );
}

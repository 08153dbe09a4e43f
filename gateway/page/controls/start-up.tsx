import type { VNode } from 'preact';
import type { Defaults, Profile } from '../../protocol/commands/stored.js';
import { WASD } from '../../protocol/configuration.js';
import { actionLabel } from '../keys/labels.js';
import { useTrusted } from '../state/access.js';
import { useEdits } from '../state/edits.js';
import { useTask } from '../state/task.js';
import { unit, useEvent } from '../state/unit.js';
import { Button, Switch } from '../ui/buttons.js';
import { Badge, Card } from '../ui/card.js';
import { SelectField } from '../ui/fields.js';
import { Form, Problem } from '../ui/form.js';

const STEP_OPTIONS = [1, 2, 3, 4].map((steps) => [steps, `${steps * 50} ms`] as const);

/** Defaults that name no profile are a pair of keys. */
export const startingName = ({ profile, forward, reverse }: Defaults): string =>
  profile ??
  (forward === 'w' && reverse === 's'
    ? WASD.name
    : `the keys ${actionLabel('keyboard', forward)} and ${actionLabel('keyboard', reverse)}`);

export function StartUp({ defaults, profiles }: { defaults: Defaults; profiles: readonly Profile[] }): VNode {
  const { shown, isSaved, edit } = useEdits(defaults);
  const task = useTask();
  const trusted = useTrusted();
  const unnamed = startingName({ ...defaults, profile: undefined });
  const options = profiles.map(({ name }) => [name === unnamed ? undefined : name, name] as const);
  if (unnamed !== WASD.name) options.unshift([undefined, unnamed]);

  return (
    <Card title="At start" corner={<Badge tone={isSaved ? 'good' : 'warn'}>{isSaved ? 'Saved' : 'Not saved'}</Badge>}>
      <Form
        task={task}
        onSubmit={() => unit.call('save_defaults', shown)}
        buttons={<Button disabled={!trusted}>Save</Button>}
      >
        <div class="fields">
          <SelectField
            label="Profile"
            path="profile"
            options={options}
            value={shown.profile === unnamed ? undefined : shown.profile}
            onChange={(profile) => edit({ profile })}
          />
          <SelectField
            label="Shortest press"
            options={STEP_OPTIONS}
            value={shown.stepsize}
            onChange={(stepsize) => edit({ stepsize })}
          />
        </div>
        <Switch label="Start enabled" on={shown.enabled} onChange={(enabled) => edit({ enabled })} />
      </Form>
    </Card>
  );
}

export function ShortestPress(): VNode {
  const stepsize = useEvent('settings')?.stepsize;
  const task = useTask();
  return (
    <Card title="Until restart">
      <SelectField
        label="Shortest press"
        hint="A nudge of the pedals holds its key at least this long. Raise it if a game misses small steps."
        options={STEP_OPTIONS}
        value={stepsize ?? 0}
        onChange={(steps) => task.run(() => unit.call('set_stepsize', { stepsize: steps }))}
      />
      <Problem error={task.error} />
    </Card>
  );
}

import type { ComponentChildren, VNode } from 'preact';
import { configurationSchema, type Configuration } from '../../protocol/configuration.js';
import type { HoloseatError } from '../../protocol/errors.js';
import { validate } from '../../protocol/validate.js';
import { useTrusted } from '../state/access.js';
import { same } from '../state/edits.js';
import { asRefusal } from '../state/task.js';
import { unit } from '../state/unit.js';
import { Button } from '../ui/buttons.js';
import { Badge, Card } from '../ui/card.js';
import { TextField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import type { Draft, Editor } from './draft.js';
import { exportProfile } from './files.js';

const checked = (draft: Draft): Configuration => validate(configurationSchema, draft, 'the profile');

function problemIn(draft: Draft): HoloseatError | undefined {
  try {
    checked(draft);
    return undefined;
  } catch (error) {
    return asRefusal(error);
  }
}

interface Props {
  title: string;
  editor: Editor;
  children: ComponentChildren;
}

/** The draft's name, standing and buttons, around the fields of some of its sections. */
export function ProfileForm({ title, editor, children }: Props): VNode {
  const { draft, live, profiles, task } = editor;
  const trusted = useTrusted();
  const namesake = profiles.find(({ name }) => name === draft.name);
  const [isLive, isSaved] = [same(draft, live), same(draft, namesake?.configuration)];

  const apply = (): Promise<void> => unit.setConfiguration(checked(draft));
  async function save(): Promise<void> {
    await unit.call('save_profile', { name: draft.name, configuration: checked(draft) });
    await apply();
  }

  const standing = (
    <div class="row" role="status">
      <Badge tone={isLive ? 'good' : 'warn'}>{isLive ? 'Live' : 'Not live'}</Badge>
      <Badge tone={isSaved ? 'good' : 'warn'}>{isSaved ? 'Saved' : 'Not saved'}</Badge>
    </div>
  );
  const buttons = (
    <>
      <Button look="primary">Apply</Button>
      <Button disabled={!trusted} onPress={() => task.run(save)}>
        Save and apply
      </Button>
      <Button look="quiet" onPress={() => task.run(() => exportProfile(checked(draft)))}>
        Export
      </Button>
      {!isLive && (
        <Button look="quiet" onPress={() => editor.open()}>
          Discard edits
        </Button>
      )}
    </>
  );
  let hint: string | undefined;
  if (!trusted) hint = 'Pair this device under Set-up to save profiles and to use every key.';
  else if (namesake?.builtIn) hint = 'This one is built in. Give your version a name of its own to save it.';
  else if (namesake && !isSaved) hint = 'Saving replaces the saved profile of this name.';

  return (
    <Card title={title} corner={standing} wide>
      <Form task={task} invalid={problemIn(draft)} onSubmit={apply} buttons={buttons}>
        <TextField label="Name" path="name" hint={hint} value={draft.name} onChange={(name) => editor.edit({ name })} />
        {children}
        <small>What is applied lasts until the Holoseat restarts. What is saved stays.</small>
      </Form>
    </Card>
  );
}

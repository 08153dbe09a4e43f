import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import type { Defaults, Profile } from '../../protocol/commands/stored.js';
import { byTrigger, type Configuration, type Direction } from '../../protocol/configuration.js';
import { responseLabel } from '../keys/labels.js';
import { useTrusted } from '../state/access.js';
import { same } from '../state/edits.js';
import { useTask } from '../state/task.js';
import { unit } from '../state/unit.js';
import { Button, FileButton } from '../ui/buttons.js';
import { Badge, Card, Facts } from '../ui/card.js';
import { Problem } from '../ui/form.js';
import type { Editor } from './draft.js';
import { exportProfile, readProfile } from './files.js';
import { startingName } from './start-up.js';

const chords = ({ hid, responses }: Direction): string =>
  byTrigger(responses)
    .map((response) => responseLabel(hid, response))
    .join(', then ');

const summary = ({ forward, reverse, joypad, lean }: Configuration): string =>
  [
    chords(forward) && `Forward: ${chords(forward)}`,
    chords(reverse) && `Reverse: ${chords(reverse)}`,
    joypad && 'With a joypad',
    lean && 'With leaning',
  ]
    .filter(Boolean)
    .join(' · ') || 'Sends nothing';

const overEdits = ({ atRisk }: Editor): string | undefined => (atRisk ? 'Drop your edits?' : undefined);

interface RowProps {
  profile: Profile;
  editor: Editor;
  starts: boolean;
  onEdit: (configuration: Configuration) => void;
}

function ProfileRow({ profile: { name, builtIn, configuration }, editor, starts, onEdit }: RowProps): VNode {
  const task = useTask();
  const trusted = useTrusted();
  const isLive = same(configuration, editor.live);
  function use(): Promise<unknown> {
    if (!editor.atRisk) editor.open();
    return unit.call('activate_profile', { name });
  }
  return (
    <li class={isLive ? 'live' : undefined}>
      <div class="about">
        <div class="row">
          <strong>{name}</strong>
          {isLive && <Badge tone="good">Live</Badge>}
          {starts && <Badge>At start</Badge>}
        </div>
        <small>{summary(configuration)}</small>
      </div>
      <div class="row tight">
        {trusted && !builtIn && (
          <Button
            look="quiet"
            label={`Delete ${name}`}
            confirm="Really delete?"
            onPress={() => task.run(() => unit.call('delete_profile', { name }))}
          >
            Delete
          </Button>
        )}
        <Button look="quiet" label={`Export ${name}`} onPress={() => exportProfile(configuration)}>
          Export
        </Button>
        <Button look="quiet" label={`Edit ${name}`} confirm={overEdits(editor)} onPress={() => onEdit(configuration)}>
          Edit
        </Button>
        <Button label={`Use ${name}`} onPress={() => task.run(use)}>
          Use
        </Button>
      </div>
      <Problem error={task.error} />
    </li>
  );
}

export function Profiles({ editor, defaults }: { editor: Editor; defaults: Defaults | undefined }): VNode {
  const { live, profiles } = editor;
  const task = useTask();
  const list = useRef<HTMLUListElement>(null);
  const saved = profiles.find(({ name }) => name === live.name);
  const starting = defaults && startingName(defaults);
  let standing = saved ? 'Changed since it was saved' : 'Not saved';
  if (same(saved?.configuration, live)) standing = saved?.builtIn ? 'Built in' : 'Yes';

  function edit(configuration: Configuration): void {
    editor.open(configuration);
    list.current?.closest('.cards')?.querySelector<HTMLElement>('form input')?.focus();
  }
  const importButton = (
    <FileButton
      accept=".json,.txt"
      confirm={overEdits(editor)}
      onFile={(file) => task.run(() => readProfile(file).then(edit))}
    >
      Import…
    </FileButton>
  );
  return (
    <Card title="Profiles" corner={importButton} wide>
      <Problem error={task.error} />
      <Facts look="standing" facts={{ 'Live now': live.name, Saved: standing, 'Starts with': starting }} />
      <ul ref={list} class="list">
        {profiles.map((profile) => (
          <ProfileRow
            key={profile.name}
            profile={profile}
            editor={editor}
            starts={profile.name === starting}
            onEdit={edit}
          />
        ))}
      </ul>
    </Card>
  );
}

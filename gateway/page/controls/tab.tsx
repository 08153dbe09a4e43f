import type { VNode } from 'preact';
import { SIDES } from '../../protocol/configuration.js';
import { useQuery } from '../state/query.js';
import { DirectionEditor } from './direction.js';
import type { Editor } from './draft.js';
import { ProfileForm } from './profile-form.js';
import { Profiles } from './profiles.js';
import { ShortestPress, StartUp } from './start-up.js';

export function ControlsTab({ editor }: { editor: Editor }): VNode {
  const defaults = useQuery('get_defaults', { changed: 'defaults' }).data;
  return (
    <>
      <Profiles editor={editor} defaults={defaults} />
      <ProfileForm title="Edit profile" editor={editor}>
        {SIDES.map((side) => (
          <DirectionEditor
            key={side}
            side={side}
            value={editor.draft[side]}
            onChange={(direction) => editor.edit({ [side]: direction })}
          />
        ))}
      </ProfileForm>
      {defaults && <StartUp defaults={defaults} profiles={editor.profiles} />}
      <ShortestPress />
    </>
  );
}

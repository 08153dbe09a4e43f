import type { VNode } from 'preact';
import type { Editor } from '../controls/draft.js';
import { ProfileForm } from '../controls/profile-form.js';
import { useQuery } from '../state/query.js';
import { Camera } from './camera.js';
import { LeanMapping } from './lean-mapping.js';
import { Pad, PadMapping } from './pad.js';

const WATCH_MS = 150;
const IDLE_MS = 2000;

export function SteeringTab({ editor }: { editor: Editor }): VNode {
  const { data, refresh } = useQuery('get_steering', {
    againMs: ({ joypad, camera }) => (joypad.enabled || camera.enabled ? WATCH_MS : IDLE_MS),
  });
  const { draft, edit } = editor;
  return (
    <>
      {data && (
        <>
          <Pad report={data} refresh={refresh} />
          <Camera report={data} refresh={refresh} />
        </>
      )}
      <ProfileForm title="Steering in this profile" editor={editor}>
        <PadMapping value={draft.joypad} status={data?.status.joypad} onChange={(joypad) => edit({ joypad })} />
        <LeanMapping value={draft.lean} onChange={(lean) => edit({ lean })} />
      </ProfileForm>
    </>
  );
}

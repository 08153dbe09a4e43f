import { useLayoutEffect, useState } from 'preact/hooks';
import type { Profile } from '../../protocol/commands/stored.js';
import type { Configuration } from '../../protocol/configuration.js';
import { same } from '../state/edits.js';
import { recall, remember } from '../state/memory.js';
import { useQuery } from '../state/query.js';
import { useTask, type Task } from '../state/task.js';
import { useEvent } from '../state/unit.js';
import type { Typed } from '../ui/fields.js';

export type Draft = Typed<Configuration>;

export interface Editor {
  live: Configuration;
  profiles: readonly Profile[];
  /** The live configuration until it is edited. Then nothing that the unit says changes it, until it is live and saved. */
  draft: Draft;
  /** Whether the draft holds work that is not saved. Being live is not enough: a restart or a game ends that. */
  atRisk: boolean;
  task: Task;
  /** Changes some sections, and keeps the others whether or not this page knows them. */
  edit: (sections: Partial<Draft>) => void;
  /** Starts afresh from a configuration, or with none, follows the live one again. */
  open: (draft?: Draft) => void;
}

/** The one profile being edited, which Controls and Steering share. It outlives a reload. */
export function useDraft(): Editor | undefined {
  const live = useEvent('configuration')?.configuration;
  const profiles = useQuery('get_profiles', { changed: 'profiles' }).data?.profiles;
  const [edited, setEdited] = useState(() => recall<Draft>('sessionStorage', 'draft'));
  const task = useTask();
  useLayoutEffect(() => remember('sessionStorage', 'draft', edited), [edited]);
  const isSaved = profiles?.some(({ configuration }) => same(configuration, edited));
  useLayoutEffect(() => {
    if (isSaved) setEdited((now) => (same(now, live) ? undefined : now));
  }, [edited, live, isSaved]);
  if (!live || !profiles) return undefined;

  const draft = edited ?? live;
  function open(next?: Draft): void {
    task.clear();
    setEdited(next);
  }
  return {
    live,
    profiles,
    draft,
    atRisk: edited !== undefined && !isSaved,
    task,
    edit: (sections) => open({ ...draft, ...sections }),
    open,
  };
}

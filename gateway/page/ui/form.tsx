import { createContext, type ComponentChildren, type VNode } from 'preact';
import { useContext, useEffect, useRef } from 'preact/hooks';
import type { HoloseatError } from '../../protocol/errors.js';
import type { Task } from '../state/task.js';
import { explain } from './words.js';

const Refusal = createContext<HoloseatError | undefined>(undefined);

/** The form's refusal, if it concerns the field at `path` or an entry of it. */
export function useProblemAt(path: string | undefined): string | undefined {
  const error = useContext(Refusal);
  const field = error?.details.field?.replace(/^configuration\.|\[\d+\]$/g, '');
  return error && path && field === path ? explain(error, { besideField: true }) : undefined;
}

/** A refusal in full. In a form, the style sheet hides it while a field is showing the same. */
export const Problem = ({ error }: { error: HoloseatError | undefined }): VNode | null =>
  error ? (
    <p class="note bad whole" role="alert">
      {explain(error)}
    </p>
  ) : null;

interface FormProps {
  task: Task;
  /** What is known to be wrong without asking the unit. */
  invalid?: HoloseatError;
  onSubmit: () => unknown;
  buttons: ComponentChildren;
  children: ComponentChildren;
}

export function Form({ task, invalid, onSubmit, buttons, children }: FormProps): VNode {
  const form = useRef<HTMLFormElement>(null);
  const error = task.error ?? invalid;
  useEffect(() => {
    if (task.error) form.current?.querySelector<HTMLElement>('.invalid :is(input, select, button)')?.focus();
  }, [task.error]);
  function submit(event: Event): void {
    event.preventDefault();
    if (!task.busy) task.run(onSubmit);
  }
  return (
    <form ref={form} class="stack" noValidate onSubmit={submit}>
      <Refusal.Provider value={error}>{children}</Refusal.Provider>
      <Problem error={error} />
      <div class="row buttons">{buttons}</div>
    </form>
  );
}

import { useState } from 'preact/hooks';
import { HoloseatError, refusalOf } from '../../protocol/errors.js';

export const asRefusal = (error: unknown): HoloseatError => HoloseatError.from(refusalOf(error));

export interface Task {
  busy: boolean;
  error?: HoloseatError;
  run: (work: () => unknown) => void;
  clear: () => void;
}

/** Something that the rider sets off, and its refusal. */
export function useTask(): Task {
  const [state, setState] = useState<Pick<Task, 'busy' | 'error'>>({ busy: false });
  async function run(work: () => unknown): Promise<void> {
    setState({ busy: true });
    try {
      await work();
      setState({ busy: false });
    } catch (error) {
      setState({ busy: false, error: asRefusal(error) });
    }
  }
  return { ...state, run: (work) => void run(work), clear: () => setState(({ busy }) => ({ busy })) };
}

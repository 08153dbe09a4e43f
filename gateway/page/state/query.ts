import { createContext } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import type { ClientEvents, CommandName, HoloseatError, Input, Output } from '../../client/browser.js';
import { asRefusal } from './task.js';
import { unit, useConnected } from './unit.js';

const RETRY_MS = 2000;

/** False inside a tab that is not showing. Such a tab keeps what was typed in it, but asks the unit nothing. */
export const Showing = createContext(true);

interface Options<T> {
  /** When to ask again after an answer, if at all. */
  againMs?: (data: T) => number | undefined;
  /** A value whose change makes the answer stale. */
  follows?: unknown;
  /** The `changed` event that makes the answer stale. */
  changed?: ClientEvents['changed']['what'];
}

export interface Query<T> {
  /** The last good answer. It outlives a lost connection. */
  data?: T;
  error?: HoloseatError;
  refresh: () => void;
}

/** Keeps the answer of a command that takes no input up to date. */
export function useQuery<N extends CommandName>(
  name: N,
  { againMs, follows, changed }: Options<Output<N>> = {},
): Query<Output<N>> {
  const [answer, setAnswer] = useState<{ data?: Output<N>; error?: HoloseatError }>({});
  const [round, setRound] = useState(0);
  const refresh = (): void => setRound((last) => last + 1);
  const showing = useContext(Showing);
  const connected = useConnected();

  useEffect(() => changed && unit.on('changed', ({ what }) => what === changed && refresh()), [changed]);
  useEffect(() => {
    if (!showing) return;
    let wanted = true;
    let timer: number | undefined;
    const ask = async (): Promise<void> => {
      const next = await unit.call(name, {} as Input<N>).then(
        (data) => ({ data, error: undefined }),
        (error: unknown) => ({ error: asRefusal(error) }),
      );
      if (!wanted) return;
      setAnswer((last) => ({ ...last, ...next }));
      const passing = next.error?.code === 'unavailable' || next.error?.code === 'too_many';
      const waitMs = 'data' in next ? againMs?.(next.data) : (passing || againMs) && RETRY_MS;
      if (waitMs) timer = window.setTimeout(() => void ask(), waitMs);
    };
    void ask();
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [name, follows, showing, connected, round]);

  return { ...answer, refresh };
}

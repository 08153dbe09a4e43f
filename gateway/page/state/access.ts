import { createContext } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import type { Output } from '../../client/browser.js';
import { remember } from './memory.js';
import { useQuery } from './query.js';
import { unit, useConnected } from './unit.js';

const CHECK_EVERY_MS = 5000;

export interface Access {
  /** Unknown until the unit first answers. */
  role?: Output<'get_access'>['role'];
  /** This browser was paired, and no longer is. */
  revoked: boolean;
  pair: (name: string) => Promise<void>;
}

export const AccessContext = createContext<Access>({ revoked: false, pair: () => Promise.resolve() });

export const useTrusted = (): boolean => useContext(AccessContext).role === 'trusted';

/** Follows what this browser may do, and listens to the unit whenever it may. */
export function useAccess(): Access {
  const connected = useConnected();
  // With no connection, no event tells of a change.
  const againMs = connected ? undefined : () => CHECK_EVERY_MS;
  const { data, refresh } = useQuery('get_access', { againMs, changed: 'pairings' });
  const role = data?.role;
  const [revoked, setRevoked] = useState(false);

  const mayListen = role === 'trusted' || role === 'guest';
  useEffect(() => {
    if (!mayListen) return;
    unit.start();
    return () => unit.close();
  }, [mayListen]);

  // A refused token is kept: it does no harm, and a unit that gets its pairings back would know it again.
  useEffect(() => setRevoked(role !== undefined && role !== 'trusted' && unit.token !== undefined), [role]);

  async function pair(name: string): Promise<void> {
    remember('localStorage', 'token', await unit.pair(name));
    refresh();
  }
  return { role, revoked, pair };
}

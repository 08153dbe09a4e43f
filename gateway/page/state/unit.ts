import { useEffect, useState } from 'preact/hooks';
import { Holoseat, type ClientEvents } from '../../client/browser.js';
import { recall } from './memory.js';

/** The Holoseat that served this page. */
export const unit = new Holoseat(location.origin, { token: recall<string>('localStorage', 'token') });

/** The latest value of an event. */
export function useEvent<N extends keyof ClientEvents>(name: N): ClientEvents[N] | undefined {
  const [value, setValue] = useState<ClientEvents[N]>();
  useEffect(() => unit.on(name, setValue), [name]);
  return value;
}

export const useConnected = (): boolean => useEvent('connection')?.connected ?? unit.connected;

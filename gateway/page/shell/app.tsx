import type { VNode } from 'preact';
import { Pair } from '../setup/pairings.js';
import { AccessContext, useAccess } from '../state/access.js';
import { Card, Note } from '../ui/card.js';
import { Dashboard } from './dashboard.js';
import { Header } from './header.js';

export function App(): VNode {
  const access = useAccess();
  return (
    <AccessContext.Provider value={access}>
      {access.role === 'trusted' || access.role === 'guest' ? (
        <Dashboard />
      ) : (
        <>
          <Header />
          <main class="doorstep">
            {access.role ? (
              <Card title="Pair with this Holoseat">
                <p>This Holoseat answers only to devices that have been paired with it.</p>
                {access.revoked && <Note tone="warn">This device is no longer paired.</Note>}
                <Pair />
              </Card>
            ) : (
              <Note>Looking for the Holoseat…</Note>
            )}
          </main>
        </>
      )}
    </AccessContext.Provider>
  );
}

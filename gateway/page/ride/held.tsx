import type { VNode } from 'preact';
import { Keycaps } from '../keys/keycaps.js';
import { useEvent } from '../state/unit.js';
import { Card } from '../ui/card.js';

const WHY_NOTHING = {
  enabled: 'Nothing held',
  disabled: 'Switched off: pedalling does not reach the PC',
  disconnected: 'Not connected to the PC',
} as const;

export function Held(): VNode {
  const held = useEvent('held');
  const state = useEvent('enabled')?.state ?? 'enabled';
  const profile = useEvent('settings')?.profile;
  const corner = profile && (
    <a class="badge plain" href="#controls">
      {profile}
    </a>
  );
  return (
    <Card title="Holding" corner={corner}>
      <div class="held">
        {state === 'enabled' && held?.actions.length ? <Keycaps {...held} /> : <p>{WHY_NOTHING[state]}</p>}
      </div>
    </Card>
  );
}

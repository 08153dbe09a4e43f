import type { ComponentChildren, VNode } from 'preact';
import { useTask } from '../state/task.js';
import { unit, useConnected, useEvent } from '../state/unit.js';
import { Switch } from '../ui/buttons.js';
import { Problem } from '../ui/form.js';

export const Header = ({ children }: { children?: ComponentChildren }): VNode => (
  <header>
    <h1>
      <img src="/icon.svg" alt="" width="30" height="30" />
      Holoseat
    </h1>
    {children}
  </header>
);

export function EnableSwitch(): VNode {
  const enabled = useEvent('settings')?.enabled ?? false;
  const connected = useConnected();
  const task = useTask();
  return (
    <div class="enable">
      <Switch
        label="Enable"
        on={enabled}
        disabled={!connected}
        onChange={(on) => task.run(() => unit.setEnabled(on))}
      />
      <Problem error={task.error} />
    </div>
  );
}

import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Input } from '../../client/browser.js';
import { MAX_SIMULATED_RPM } from '../../protocol/commands/simulator.js';
import { useTrusted } from '../state/access.js';
import { useSender } from '../state/sender.js';
import { useTask } from '../state/task.js';
import { unit, useConnected, useEvent } from '../state/unit.js';
import { Button, Switch } from '../ui/buttons.js';
import { Card } from '../ui/card.js';
import { Problem } from '../ui/form.js';
import { Slider } from '../ui/slider.js';
import { useArrowKeys } from './arrow-keys.js';
import { Scene } from './scene.js';
import { SmartBikeSwitch } from './smart-bike.js';

const KEY_STEP_RPM = 15;
const FULL_LEAN = 40;

const bothWays = (reach: number): Record<'min' | 'max' | 'step', number> => ({ min: -reach, max: reach, step: 5 });

interface Props {
  /** False when the virtual rider works a real Feather. */
  virtualFeather: boolean;
  /** Whether the arrow keys are the simulator's even with the focus outside it. */
  arrowsAnywhere: boolean;
}

export function SimulatorPanel({ virtualFeather, arrowsAnywhere }: Props): VNode {
  const state = useEvent('simulator');
  const connected = useConnected();
  const trusted = useTrusted();
  const task = useTask();
  const panel = useRef<HTMLElement>(null);
  const [lean, setLean] = useState(0);
  const [pendingRpm, pedal] = useSender(task, (cadence) => unit.call('set_simulator', { cadence }));
  const [, sendLean] = useSender(task, (to) => unit.call('simulate_lean', { lean: to }));
  const rpm = pendingRpm ?? state?.cadence ?? 0;

  function leanTo(to: number): void {
    setLean(to);
    sendLean(to);
  }
  function stop(): void {
    pedal(0);
    if (lean) leanTo(0);
  }
  useArrowKeys(arrowsAnywhere ? undefined : panel, {
    onStep: (sign) =>
      pedal(
        Math.max(
          -MAX_SIMULATED_RPM,
          Math.min(MAX_SIMULATED_RPM, (Math.round(rpm / KEY_STEP_RPM) + sign) * KEY_STEP_RPM),
        ),
      ),
    onLean: (sign) => leanTo(sign * FULL_LEAN),
  });
  // A simulator that has restarted sits upright.
  useEffect(() => setLean(0), [connected]);

  const set = (change: Input<'set_simulator'>): void => task.run(() => unit.call('set_simulator', change));
  const press = (hold: boolean): void => task.run(() => unit.call('press_button', { hold }));
  return (
    <aside ref={panel} aria-label="Simulator controls">
      <Card
        title="Simulator"
        corner={<Switch label="Rides itself" on={state?.auto ?? false} onChange={(auto) => set({ auto })} />}
      >
        {virtualFeather && <Scene hid={connected ? state?.hid : undefined} />}
        <Slider
          label="Pedal"
          reading={`${rpm} rpm · turn ${state?.turns ?? 0}`}
          {...bothWays(MAX_SIMULATED_RPM)}
          value={rpm}
          onChange={pedal}
        />
        <Slider
          label="Lean"
          reading={lean ? `${Math.abs(lean)}% ${lean < 0 ? 'left' : 'right'}` : 'upright'}
          {...bothWays(FULL_LEAN)}
          value={lean}
          onChange={leanTo}
        />
        <div class="spread">
          <small>
            <kbd>↑</kbd> <kbd>↓</kbd> pedal, <kbd>←</kbd> <kbd>→</kbd> lean
          </small>
          <Button onPress={stop}>Stop</Button>
        </div>
        <div>
          <SmartBikeSwitch task={task} />
        </div>
        {virtualFeather && state && (
          <div class="stack feather">
            <div class="spread">
              <strong class="row">
                <span class={`led ${state.led}`} role="img" aria-label={`Light: ${state.led}`} />
                Feather
              </strong>
              <Switch label="Plugged in" on={state.plugged} onChange={(plugged) => set({ plugged })} />
            </div>
            <div class="row">
              <Button disabled={!trusted} onPress={() => press(false)}>
                Press Enable
              </Button>
              <Button disabled={!trusted} onPress={() => press(true)}>
                Hold it for 3 s
              </Button>
            </div>
          </div>
        )}
        <Problem error={task.error} />
      </Card>
    </aside>
  );
}

import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { isWireless, type WiredKind } from '../../protocol/commands/sensor.js';
import { useTrusted } from '../state/access.js';
import { useQuery } from '../state/query.js';
import type { Task } from '../state/task.js';
import { unit } from '../state/unit.js';
import { Switch } from '../ui/buttons.js';

const VIRTUAL_BIKE = { kind: 'trainer', device: 'simulator' } as const;

/** Moves the virtual rider to a bike with power, heart rate and resistance, until restart. */
export function SmartBikeSwitch({ task }: { task: Task }): VNode {
  const sensor = useQuery('get_sensor', { changed: 'sensor' }).data;
  const wiredKind = useRef<WiredKind>('tle4966');
  if (sensor && !isWireless(sensor.kind)) wiredKind.current = sensor.kind;
  const choose = (on: boolean): void =>
    task.run(() => unit.call('set_sensor', on ? VIRTUAL_BIKE : { kind: wiredKind.current }));
  return (
    <Switch label="Smart bike" on={sensor?.device === VIRTUAL_BIKE.device} disabled={!useTrusted()} onChange={choose} />
  );
}

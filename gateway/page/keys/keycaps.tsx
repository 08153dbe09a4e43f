import type { VNode } from 'preact';
import type { Device } from '../../protocol/actions.js';
import { actionLabel } from './labels.js';

export const Keycaps = ({ device, actions }: { device: Device; actions: readonly string[] }): VNode => (
  <>
    {actions.map((name, index) => (
      <kbd key={index}>{actionLabel(device, name)}</kbd>
    ))}
  </>
);

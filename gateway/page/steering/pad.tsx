import type { VNode } from 'preact';
import { Keycaps } from '../keys/keycaps.js';
import { DeviceCard, type Watched } from './device.js';

const STATES = { off: 'Starting…', searching: 'Looking for a pad…', connected: 'Connected', silent: 'Silent' } as const;

const Stick = ({ label, x, y }: { label: string; x: number; y: number }): VNode => (
  <svg class="stick" viewBox="-14 -14 28 28" role="img" aria-label={`${label} at ${x.toFixed(1)}, ${y.toFixed(1)}`}>
    <circle r={13} />
    <circle class="knob" r={4.5} cx={x * 8} cy={y * 8} />
  </svg>
);

export function Pad(watched: Watched): VNode {
  const { state, name, pressed, axes } = watched.report.status.joypad;
  return (
    <DeviceCard
      {...watched}
      device="joypad"
      title="Joypad"
      about="Plug a USB pad into the Holoseat, and the game sees pad and pedals as one controller. Xbox pads are not HID, and do not work."
    >
      <p>{name ? `${STATES[state]}: ${name}` : STATES[state]}</p>
      <div class="row">
        <Stick label="Left stick" x={axes.x} y={axes.y} />
        <Stick label="Right stick" x={axes.rx} y={axes.ry} />
      </div>
      <div class="row pressed">
        <Keycaps device="joypad" actions={pressed} />
      </div>
    </DeviceCard>
  );
}

import type { VNode } from 'preact';
import type { Configuration } from '../../protocol/configuration.js';
import { useEvent } from '../state/unit.js';
import { arc, polar } from '../ui/arc.js';

const FULL_RPM = 150;
const SWEEP_DEGREES = 260;
const RADIUS = 88;
const TICKS_RPM = Array.from({ length: FULL_RPM / 10 + 1 }, (_, index) => index * 10);
const TRACK = arc(RADIUS, -SWEEP_DEGREES / 2, SWEEP_DEGREES / 2);

const share = (rpm: number): number => Math.min(rpm / FULL_RPM, 1);
const degreesAt = (rpm: number): number => (share(rpm) - 0.5) * SWEEP_DEGREES;

function Tick({ rpm, from, to, look }: { rpm: number; from: number; to: number; look: string }): VNode {
  return <line class={look} y1={-from} y2={-to} transform={`rotate(${degreesAt(rpm)})`} />;
}

export function Dial({ configuration }: { configuration: Configuration | undefined }): VNode {
  const cadenceRpm = useEvent('cadence')?.cadence ?? 0;
  const rpm = Math.abs(cadenceRpm);
  const side = cadenceRpm < 0 ? 'reverse' : 'forward';
  const direction = rpm ? { forward: '▲ Forward', reverse: '▼ Reverse' }[side] : 'At rest';
  const triggers = configuration?.[side].responses.map(({ triggerCadence }) => triggerCadence).filter(Boolean);
  return (
    <svg
      class={`dial ${rpm ? side : 'rest'}`}
      viewBox="-100 -100 200 172"
      role="img"
      aria-label={rpm ? `${rpm} rpm ${side}` : 'At rest'}
    >
      <path class="track" d={TRACK} />
      <path class="level" d={TRACK} pathLength={1} style={{ strokeDashoffset: `${1 - share(rpm)}px` }} />
      {TICKS_RPM.map((at) => (
        <Tick key={at} rpm={at} from={at % 30 ? 75 : 73} to={78} look="tick" />
      ))}
      {TICKS_RPM.filter((at) => at % 30 === 0).map((at) => (
        <text key={at} class="scale" {...polar(64, degreesAt(at))}>
          {at}
        </text>
      ))}
      {triggers?.map((at) => (
        <Tick key={at} rpm={at} from={80} to={96} look="trigger" />
      ))}
      <text class="number" y={-2}>
        {rpm}
      </text>
      <text class="unit" y={28}>
        rpm
      </text>
      <text class="direction" y={60}>
        {direction}
      </text>
    </svg>
  );
}

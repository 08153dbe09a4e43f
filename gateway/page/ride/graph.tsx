import type { VNode } from 'preact';
import { SIDES, type Configuration } from '../../protocol/configuration.js';
import { responseLabel } from '../keys/labels.js';
import { Card } from '../ui/card.js';

const GRID_RPM = 30;
const SPANS_MIN = [1, 2, 3, 4, 5];
/** A trigger that no legs reach would flatten the graph. */
const HIGHEST_TRIGGER_RPM = 200;

interface Props {
  /** Cadence once a second, oldest first. */
  history: readonly number[];
  configuration: Configuration;
}

export function Graph({ history, configuration }: Props): VNode {
  const spanMin = SPANS_MIN.find((minutes) => minutes * 60 >= history.length) ?? 5;
  const triggers = SIDES.flatMap((side) =>
    configuration[side].responses
      .filter(({ triggerCadence }) => triggerCadence <= HIGHEST_TRIGGER_RPM)
      .map((response) => {
        const rpm = response.triggerCadence;
        const text = responseLabel(configuration[side].hid, response) + (rpm ? ` from ${rpm}` : '');
        return { side, rpm: side === 'forward' ? rpm : -rpm, text };
      }),
  );
  const shown = [...history, ...triggers.map(({ rpm }) => rpm)];
  const topRpm = Math.ceil((Math.max(100, ...shown) + 15) / GRID_RPM) * GRID_RPM;
  const bottomRpm = Math.floor((Math.min(-10, ...shown) - 15) / GRID_RPM) * GRID_RPM;
  const stepRpm = GRID_RPM * Math.ceil((topRpm - bottomRpm) / GRID_RPM / 7);
  const grid = Array.from({ length: 17 }, (_, index) => (index - 8) * stepRpm).filter(
    (rpm) => rpm >= bottomRpm && rpm <= topRpm,
  );
  const at = (rpm: number): { top: string } => ({ top: `${((topRpm - rpm) / (topRpm - bottomRpm)) * 100}%` });

  const firstS = 1 - history.length;
  const points = history.map((rpm, index) => `${firstS + index},${-rpm}`).join(' ');
  const halves = { forward: { y: -topRpm, height: topRpm + 1 }, reverse: { y: 1, height: -bottomRpm } };
  const peakRpm = Math.max(0, ...history.map(Math.abs));

  return (
    <Card title={spanMin > 1 ? `Last ${spanMin} minutes` : 'Last minute'} wide>
      <div class="graph">
        {grid.map((rpm) => (
          <div key={rpm} class="grid" style={at(rpm)} aria-hidden="true">
            <span>{Math.abs(rpm)}</span>
          </div>
        ))}
        <svg
          viewBox={`${-spanMin * 60} ${-topRpm} ${spanMin * 60} ${topRpm - bottomRpm}`}
          preserveAspectRatio="none"
          role="img"
          aria-label={`Cadence over time, reaching ${peakRpm} rpm`}
        >
          {SIDES.map((side) => (
            <g key={side} class={side} clip-path={`url(#${side}-half)`}>
              <clipPath id={`${side}-half`}>
                <rect x={firstS} width={history.length} {...halves[side]} />
              </clipPath>
              <polygon points={`${firstS},0 ${points} 0,0`} />
              <polyline points={points} />
            </g>
          ))}
        </svg>
        {triggers.map(({ side, rpm, text }) => (
          <div key={side + rpm} class={`trigger ${side}`} style={at(rpm)}>
            <span>{text}</span>
          </div>
        ))}
      </div>
      <div class="spread axis" aria-hidden="true">
        <span>{spanMin} min ago</span>
        <span>now</span>
      </div>
    </Card>
  );
}

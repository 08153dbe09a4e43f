import type { VNode } from 'preact';
import type { PastRide, RideSummary } from '../../protocol/commands/rides.js';
import { Card } from '../ui/card.js';
import { clockTime, counted } from '../ui/words.js';
import { weeksOf } from './rides.js';

const GRID_RPM = 30;
const MOST_POINTS = 400;

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const minutesOf = (rides: RideSummary[]): number => Math.round(sum(rides.map(({ movingMs }) => movingMs)) / 60_000);

export function Weeks({ rides }: { rides: RideSummary[] }): VNode {
  const weeks = weeksOf(rides);
  const most = Math.max(1, ...weeks.map(({ rides }) => minutesOf(rides)));
  const day = (date?: Date): string | undefined => date?.toLocaleDateString([], { day: 'numeric', month: 'short' });
  return (
    <Card title="Minutes a week" wide>
      <div class="weeks">
        {weeks.map(({ monday, rides }) => {
          const minutes = minutesOf(rides);
          const text = `Week of ${day(monday)}: ${counted(minutes, 'minute')} in ${counted(rides.length, 'ride')}`;
          return (
            <div key={+monday} role="img" aria-label={text} title={text}>
              {minutes || ''}
              <span style={{ height: `${(minutes / most) * 85}%` }} />
            </div>
          );
        })}
      </div>
      <div class="spread axis weeks-axis" aria-hidden="true">
        <span>{day(weeks[0]?.monday)}</span>
        <span>This week</span>
      </div>
      {rides.some(({ startedAt }) => startedAt === null) && <small>Rides with no date are not counted.</small>}
    </Card>
  );
}

/** Either direction counts as cadence. A long ride shows means, since a point a second would be a blur. */
export function CadencePlot({ cadence }: Pick<PastRide, 'cadence'>): VNode {
  const stepS = Math.ceil(cadence.length / MOST_POINTS) || 1;
  const means = Array.from({ length: Math.ceil(cadence.length / stepS) }, (_, index) => {
    const part = cadence.slice(index * stepS, (index + 1) * stepS);
    return Math.round(sum(part.map((rpm) => Math.abs(rpm ?? 0))) / part.length);
  });
  const peakRpm = Math.max(0, ...means);
  const stepRpm = GRID_RPM * Math.ceil((peakRpm + 1) / GRID_RPM / 6);
  const lines = Math.floor(peakRpm / stepRpm) + 1;
  const points = means.map((rpm, index) => `${index},${-rpm}`).join(' ');
  const width = Math.max(1, means.length - 1);
  return (
    <>
      <div class="graph">
        {Array.from({ length: lines + 1 }, (_, line) => (
          <div key={line} class="grid" style={{ top: `${100 - (line / lines) * 100}%` }} aria-hidden="true">
            <span>{line * stepRpm}</span>
          </div>
        ))}
        <svg
          class="forward"
          viewBox={`0 ${-lines * stepRpm} ${width} ${lines * stepRpm}`}
          preserveAspectRatio="none"
          role="img"
          aria-label={`Cadence over the ride, reaching ${peakRpm} rpm`}
        >
          <polygon points={`0,0 ${points} ${width},0`} />
          <polyline points={points} />
        </svg>
      </div>
      <div class="spread axis" aria-hidden="true">
        <span>0:00</span>
        <span>{clockTime(cadence.length * 1000)}</span>
      </div>
    </>
  );
}

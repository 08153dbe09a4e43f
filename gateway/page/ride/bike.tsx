import type { VNode } from 'preact';
import { useTrusted } from '../state/access.js';
import { useSender } from '../state/sender.js';
import { useTask } from '../state/task.js';
import { unit, useEvent } from '../state/unit.js';
import { Card, Facts } from '../ui/card.js';
import { Problem } from '../ui/form.js';
import { Slider } from '../ui/slider.js';

function Resistance(): VNode {
  const trusted = useTrusted();
  const task = useTask();
  const present = useEvent('resistance')?.resistance;
  const [pending, send] = useSender(task, (resistance) => unit.call('set_resistance', { resistance }));
  const percent = pending ?? present ?? 0;
  return (
    <>
      <Slider
        label="Resistance"
        reading={`${percent}%`}
        min={0}
        max={100}
        step={1}
        value={percent}
        disabled={!trusted}
        onChange={send}
      />
      {!trusted && (
        <small>
          Pair this device under <a href="#setup">Set-up</a> to change it.
        </small>
      )}
      <Problem error={task.error} />
    </>
  );
}

/** What a smart bike measures and lets the rider set. With any other sensor there is no card. */
export function Bike(): VNode | null {
  const { watts, heartRateBpm, hasResistance } = useEvent('bike') ?? {};
  const facts = {
    ...(watts !== undefined && { Watts: watts }),
    ...(heartRateBpm !== undefined && { 'Heart rate': heartRateBpm }),
  };
  const measures = Object.keys(facts).length > 0;
  if (!measures && !hasResistance) return null;
  return (
    <Card title="From the bike" wide>
      {measures && <Facts look="totals readings" facts={facts} />}
      {hasResistance && <Resistance />}
    </Card>
  );
}

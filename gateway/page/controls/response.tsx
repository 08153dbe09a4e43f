import type { VNode } from 'preact';
import type { Device } from '../../protocol/actions.js';
import { MAX_TAPS_PER_TURN, type CadenceResponse } from '../../protocol/configuration.js';
import { ChordField } from '../keys/chord-field.js';
import { Switch } from '../ui/buttons.js';
import { NumberField, SelectField, type Typed } from '../ui/fields.js';
import { timesATurn } from '../ui/words.js';

const SLIDER_RPM = 150;

const WAYS_TO_PRESS: readonly (readonly [number | string | undefined, string])[] = [
  [undefined, 'Hold it down'],
  ...Array.from({ length: MAX_TAPS_PER_TURN }, (_, index) => [index + 1, `Tap it ${timesATurn(index + 1)}`] as const),
];

type Draft = Typed<CadenceResponse>;

/** The key that was held becomes the toggle, and the other way round, since that is what a rider nearly always means. */
function withToggle({ onEnter, onLeave, ...response }: Draft, on: boolean): Draft {
  const { triggerCadence, actions } = response;
  if (on) return { triggerCadence, actions: [], onEnter: actions, onLeave: actions };
  return { ...response, actions: [actions, onEnter, onLeave].find((chord) => chord?.length) ?? [] };
}

interface Props {
  path: string;
  hid: Device;
  value: Draft;
  onChange: (value: Draft) => void;
}

export function ResponseFields({ path, hid, value, onChange }: Props): VNode {
  const toggles = (value.onEnter ?? value.onLeave) !== undefined;
  const chordField = (field: 'actions' | 'onEnter' | 'onLeave', label: string): VNode => (
    <ChordField
      label={label}
      path={`${path}.${field}`}
      device={hid}
      value={value[field] ?? []}
      onChange={(chord) => onChange({ ...value, [field]: chord })}
    />
  );
  return (
    <>
      {chordField('actions', value.tapsPerTurn ? 'Tap' : 'Hold')}
      <div class="trigger-fields">
        <NumberField
          label="From rpm"
          path={`${path}.triggerCadence`}
          value={value.triggerCadence}
          onChange={(triggerCadence) => onChange({ ...value, triggerCadence })}
        />
        <input
          type="range"
          aria-label="Trigger"
          max={SLIDER_RPM}
          value={Number(value.triggerCadence) || 0}
          onInput={(event) => onChange({ ...value, triggerCadence: event.currentTarget.valueAsNumber })}
        />
      </div>
      <SelectField
        label="While pedalling"
        path={`${path}.tapsPerTurn`}
        options={WAYS_TO_PRESS}
        value={value.tapsPerTurn}
        onChange={(tapsPerTurn) => onChange({ ...value, tapsPerTurn })}
      />
      <Switch label="Tap to start and stop" on={toggles} onChange={(on) => onChange(withToggle(value, on))} />
      {toggles && chordField('onEnter', 'Tap to start')}
      {toggles && chordField('onLeave', 'Tap to stop')}
    </>
  );
}

import type { VNode } from 'preact';
import type { Device } from '../../protocol/actions.js';
import { MAX_RESPONSES, type CadenceResponse, type Direction, type Side } from '../../protocol/configuration.js';
import { ChordField, DEVICE_OPTIONS } from '../keys/chord-field.js';
import { NumberField, SelectField, type Typed } from '../ui/fields.js';
import { Entries } from '../ui/entries.js';

const SLIDER_RPM = 150;
const NEXT_TRIGGER_RPM = 30;
const TITLES = { forward: 'Pedalling forward', reverse: 'Pedalling in reverse' } as const;
const USUAL_ACTION: Readonly<Record<Device, Record<Side, string>>> = {
  keyboard: { forward: 'w', reverse: 's' },
  mouse: { forward: 'move_up', reverse: 'move_down' },
  joypad: { forward: 'stick_up', reverse: 'stick_down' },
};

interface Edits<T> {
  value: Typed<T>;
  onChange: (value: Typed<T>) => void;
}

function ResponseFields({ path, hid, value, onChange }: Edits<CadenceResponse> & { path: string; hid: Device }): VNode {
  const triggerRpm = Number(value.triggerCadence) || 0;
  return (
    <>
      <ChordField
        label="Hold"
        path={`${path}.actions`}
        device={hid}
        value={value.actions}
        onChange={(actions) => onChange({ ...value, actions })}
      />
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
          value={triggerRpm}
          onInput={(event) => onChange({ ...value, triggerCadence: event.currentTarget.valueAsNumber })}
        />
      </div>
    </>
  );
}

export function DirectionEditor({ side, value, onChange }: Edits<Direction> & { side: Side }): VNode {
  const { hid, responses, fullCadence } = value;
  const changeDevice = (device: Device): void =>
    onChange({
      ...value,
      hid: device,
      responses: responses.map((response) => ({ ...response, actions: [USUAL_ACTION[device][side]] })),
    });
  const nextResponse = (): Typed<CadenceResponse> => ({
    triggerCadence: Math.max(
      0,
      ...responses.map(({ triggerCadence }) => (Number(triggerCadence) || 0) + NEXT_TRIGGER_RPM),
    ),
    actions: responses.at(-1)?.actions ?? [USUAL_ACTION[hid][side]],
  });
  return (
    <fieldset class={`stack ${side}`}>
      <legend>{TITLES[side]}</legend>
      <div class="fields">
        <SelectField label="Device" options={DEVICE_OPTIONS} value={hid} onChange={changeDevice} />
        {(hid !== 'keyboard' || fullCadence !== undefined) && (
          <NumberField
            label="Full speed at rpm"
            path={`${side}.fullCadence`}
            hint="Leave empty for full speed at any pace."
            value={fullCadence ?? ''}
            onChange={(rpm) => onChange({ ...value, fullCadence: rpm === '' ? undefined : rpm })}
          />
        )}
      </div>
      <Entries
        noun="response"
        most={MAX_RESPONSES}
        entries={responses}
        create={nextResponse}
        onChange={(changed) => onChange({ ...value, responses: changed })}
      >
        {(response, change, index) => (
          <ResponseFields path={`${side}.responses[${index}]`} hid={hid} value={response} onChange={change} />
        )}
      </Entries>
    </fieldset>
  );
}

import type { VNode } from 'preact';
import type { Device } from '../../protocol/actions.js';
import { MAX_RESPONSES, type CadenceResponse, type Direction, type Side } from '../../protocol/configuration.js';
import { DEVICE_OPTIONS } from '../keys/chord-field.js';
import { NumberField, SelectField, type Typed } from '../ui/fields.js';
import { Entries } from '../ui/entries.js';
import { ResponseFields } from './response.js';

const NEXT_TRIGGER_RPM = 30;
const TITLES = { forward: 'Pedalling forward', reverse: 'Pedalling in reverse' } as const;
const USUAL_ACTION: Readonly<Record<Device, Record<Side, string>>> = {
  keyboard: { forward: 'w', reverse: 's' },
  mouse: { forward: 'move_up', reverse: 'move_down' },
  joypad: { forward: 'stick_up', reverse: 'stick_down' },
};

interface Props {
  side: Side;
  value: Typed<Direction>;
  onChange: (value: Typed<Direction>) => void;
}

/** The response with `action` in each of its chords that has anything. */
function withOnly(action: string, response: Typed<CadenceResponse>): Typed<CadenceResponse> {
  const { actions, onEnter, onLeave } = response;
  const replaced = (chord: string[]): string[] => (chord.length > 0 ? [action] : []);
  return {
    ...response,
    actions: (onEnter ?? onLeave) ? replaced(actions) : [action],
    ...(onEnter && { onEnter: replaced(onEnter) }),
    ...(onLeave && { onLeave: replaced(onLeave) }),
  };
}

export function DirectionEditor({ side, value, onChange }: Props): VNode {
  const { hid, responses, fullCadence, minDeflection } = value;
  const changeDevice = (device: Device): void =>
    onChange({
      ...value,
      hid: device,
      responses: responses.map((response) => withOnly(USUAL_ACTION[device][side], response)),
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
        {(hid === 'joypad' || minDeflection !== undefined) && (
          <NumberField
            label="Start at %"
            path={`${side}.minDeflection`}
            hint="Raise it if the game ignores slow pedalling."
            value={minDeflection ?? ''}
            onChange={(percent) => onChange({ ...value, minDeflection: percent === '' ? undefined : percent })}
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

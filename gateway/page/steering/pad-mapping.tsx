import type { VNode } from 'preact';
import { PAD_INPUTS } from '../../protocol/pad-inputs.js';
import { JOYPAD_DEFAULTS, MAX_BINDINGS, type JoypadSection } from '../../protocol/steering-sections.js';
import { ChordField, DEVICE_OPTIONS } from '../keys/chord-field.js';
import { actionLabel } from '../keys/labels.js';
import { Switch } from '../ui/buttons.js';
import { Entries } from '../ui/entries.js';
import { NumberField, SelectField, type Typed } from '../ui/fields.js';

const INPUTS = PAD_INPUTS.map((input) => [input, actionLabel('joypad', input)] as const);
const PEDAL_MODES = [
  ['forward', 'Push stick'],
  ['scale', 'Power stick'],
  ['off', 'Do neither'],
] as const;
const PEDAL_HINTS = {
  forward: 'Pedalling moves the left stick.',
  scale: 'The left stick works only while you pedal.',
  off: 'The left stick is the pad’s alone.',
} as const;
const NUMBERS = [
  ['fullCadence', 'Full stick at rpm'],
  ['deadZone', 'Dead zone, %'],
  ['mouseSpeed', 'Mouse speed'],
] as const;

interface Props {
  value: Typed<JoypadSection> | undefined;
  /** What is held on the pad now. A new binding starts from it. */
  pressed: readonly string[];
  onChange: (value: Typed<JoypadSection>) => void;
}

export function PadMapping({ value, pressed, onChange }: Props): VNode {
  const shown = { ...JOYPAD_DEFAULTS, ...value };
  const edit = (change: Typed<JoypadSection>): void => onChange({ ...value, ...change });
  const unbound = (input: string): boolean => !shown.bindings.some((binding) => binding.input === input);
  return (
    <fieldset class="stack">
      <legend>Joypad</legend>
      <Switch
        label="Pass the pad on to the PC"
        on={shown.passThrough}
        onChange={(passThrough) => edit({ passThrough })}
      />
      <div class="fields">
        <SelectField
          label="The pedals"
          hint={PEDAL_HINTS[shown.pedals]}
          options={PEDAL_MODES}
          value={shown.pedals}
          onChange={(pedals) => edit({ pedals })}
        />
        {NUMBERS.map(([name, label]) => (
          <NumberField
            key={name}
            label={label}
            path={`joypad.${name}`}
            value={shown[name]}
            onChange={(typed) => edit({ [name]: typed })}
          />
        ))}
      </div>
      <Entries
        noun="binding"
        most={MAX_BINDINGS}
        entries={shown.bindings}
        create={() => ({
          input: [...pressed, ...PAD_INPUTS].find(unbound) ?? 'button1',
          hid: 'keyboard' as const,
          actions: [],
        })}
        onChange={(bindings) => edit({ bindings })}
      >
        {(binding, change, index) => (
          <>
            <div class="fields">
              <SelectField
                label="Pad control"
                options={INPUTS}
                value={binding.input.toLowerCase()}
                onChange={(input) => change({ ...binding, input })}
              />
              <SelectField
                label="Device"
                options={DEVICE_OPTIONS}
                value={binding.hid}
                onChange={(hid) => change({ ...binding, hid, actions: [] })}
              />
            </div>
            <ChordField
              label="Hold"
              path={`joypad.bindings[${index}].actions`}
              device={binding.hid}
              value={binding.actions}
              onChange={(actions) => change({ ...binding, actions })}
            />
          </>
        )}
      </Entries>
    </fieldset>
  );
}

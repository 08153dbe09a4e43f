import type { VNode } from 'preact';
import { JOYPAD_DEFAULTS, MAX_BINDINGS, PAD_INPUTS, type JoypadSection } from '../../protocol/steering-sections.js';
import { ChordField, DEVICE_OPTIONS } from '../keys/chord-field.js';
import { actionLabel, Keycaps } from '../keys/labels.js';
import { Switch } from '../ui/buttons.js';
import { Entries } from '../ui/entries.js';
import { NumberField, SelectField, type Typed } from '../ui/fields.js';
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

import type { VNode } from 'preact';
import { JOYPAD_DEFAULTS, MAX_BINDINGS, PAD_INPUTS, type JoypadSection } from '../../protocol/steering-sections.js';
import type { JoypadStatus } from '../../protocol/steering.js';
import { ChordField, DEVICE_OPTIONS } from '../keys/chord-field.js';
import { actionLabel } from '../keys/labels.js';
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

const FACE_BUTTONS: Readonly<Record<string, string>> = {
  south: 'Bottom button',
  east: 'Right button',
  west: 'Left button',
  north: 'Top button',
};
const inputLabel = (input: string): string => FACE_BUTTONS[input] ?? actionLabel('joypad', input);

/** What is held, each control once, and by its place where that is known. */
const heldInputs = ({ pressed, places }: JoypadStatus): string[] => [
  ...new Set(pressed.map((input) => places?.[input] ?? input)),
];

export function Pad(watched: Watched): VNode {
  const status = watched.report.status.joypad;
  const { state, model, name, axes } = status;
  return (
    <DeviceCard
      {...watched}
      device="joypad"
      title="Joypad"
      about="Plug a USB pad into the Holoseat, and the game sees pad and pedals as one controller. Xbox pads are not HID, and do not work."
    >
      <p>{name ? `${STATES[state]}: ${model ?? name}` : STATES[state]}</p>
      {name && !model && (
        <small>
          This model is not known, so its buttons go to the PC by number. Bind any that land in the wrong place.
        </small>
      )}
      <div class="row">
        <Stick label="Left stick" x={axes.x} y={axes.y} />
        <Stick label="Right stick" x={axes.rx} y={axes.ry} />
      </div>
      <div class="row pressed">
        {heldInputs(status).map((input) => (
          <kbd key={input}>{inputLabel(input)}</kbd>
        ))}
      </div>
    </DeviceCard>
  );
}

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
  /** A new binding starts from what is held on the pad. */
  status: JoypadStatus | undefined;
  onChange: (value: Typed<JoypadSection>) => void;
}

export function PadMapping({ value, status, onChange }: Props): VNode {
  const held = status ? heldInputs(status) : [];
  const inputs = PAD_INPUTS.map((input) => {
    const place = status?.places?.[input];
    return [input, inputLabel(input) + (place ? ` (${inputLabel(place).toLowerCase()})` : '')] as const;
  });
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
          input: [...held, ...PAD_INPUTS].find(unbound) ?? 'south',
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
                options={inputs}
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

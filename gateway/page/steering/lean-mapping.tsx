import type { VNode } from 'preact';
import { LEAN_DEFAULTS, type LeanSection } from '../../protocol/steering-sections.js';
import { ChordField } from '../keys/chord-field.js';
import { NumberField, SelectField, type Typed } from '../ui/fields.js';

const OUTPUTS = [
  [undefined, 'Automatic'],
  ['keys', 'Two keys'],
  ['stick', 'A stick'],
  ['mouse', 'The mouse'],
] as const;
const STICKS = [
  ['x', 'Left stick'],
  ['rx', 'Right stick'],
] as const;

interface Props {
  value: Typed<LeanSection> | undefined;
  onChange: (value: Typed<LeanSection>) => void;
}

export function LeanMapping({ value, onChange }: Props): VNode {
  const shown = { ...LEAN_DEFAULTS, ...value };
  const edit = (change: Typed<LeanSection>): void => onChange({ ...value, ...change });
  const number = (name: 'deadZone' | 'fullLean' | 'mouseSpeed', label: string): VNode => (
    <NumberField
      label={label}
      path={`lean.${name}`}
      value={shown[name]}
      onChange={(typed) => edit({ [name]: typed })}
    />
  );
  return (
    <fieldset class="stack">
      <legend>Leaning</legend>
      <div class="fields">
        <SelectField
          label="Steers with"
          path="lean.output"
          options={OUTPUTS}
          value={shown.output}
          onChange={(output) => edit({ output })}
        />
        {number('deadZone', 'Dead zone, %')}
        {number('fullLean', 'Full lock at, %')}
        {shown.output === 'stick' && (
          <SelectField label="Stick" options={STICKS} value={shown.axis} onChange={(axis) => edit({ axis })} />
        )}
        {shown.output === 'mouse' && number('mouseSpeed', 'Mouse speed')}
      </div>
      {(shown.output ?? 'keys') === 'keys' && (
        <div class="fields broad">
          {(['left', 'right'] as const).map((side) => (
            <ChordField
              key={side}
              label={`Key for ${side}`}
              path={`lean.${side}`}
              device="keyboard"
              single
              value={[shown[side]]}
              onChange={(codes) => edit({ [side]: codes.at(-1) })}
            />
          ))}
        </div>
      )}
    </fieldset>
  );
}

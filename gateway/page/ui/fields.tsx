import type { VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import { useProblemAt } from './form.js';

/** A value while it is being edited: a number may be any text yet. */
export type Typed<T> = T extends number ? number | string : T extends object ? { [K in keyof T]: Typed<T[K]> } : T;

export interface FieldProps<T> {
  label: string;
  /** The field's name in the API, by which refusals find it. */
  path?: string;
  hint?: string;
  value: T;
  onChange: (value: T) => void;
}

interface Control {
  id: string;
  'aria-invalid': boolean;
  'aria-describedby': string;
}

type FrameProps = Pick<FieldProps<never>, 'label' | 'path' | 'hint'> & { children: (control: Control) => VNode };

/** A label, a control, and under them a hint or the refusal. */
export function Field({ label, path, hint, children }: FrameProps): VNode {
  const id = useId();
  const problem = useProblemAt(path);
  return (
    <div class={problem ? 'field invalid' : 'field'}>
      <label for={id}>{label}</label>
      {children({ id, 'aria-invalid': problem !== undefined, 'aria-describedby': `${id}-about` })}
      <small id={`${id}-about`} aria-live="polite">
        {problem ?? hint}
      </small>
    </div>
  );
}

type TextProps = FieldProps<string> & { secret?: boolean; inputMode?: 'numeric' | 'decimal' };

export const TextField = ({ value, onChange, secret, inputMode, ...frame }: TextProps): VNode => (
  <Field {...frame}>
    {(control) => (
      <input
        {...control}
        {...(secret ? { type: 'password' } : { type: 'text' })}
        inputMode={inputMode}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        value={value}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
    )}
  </Field>
);

/** A comma serves as the point, except before three digits, where it may mark thousands. */
const numberIn = (text: string): number | string =>
  /^\s*-?\d+(\.\d*|,\d{0,2})?\s*$/.test(text) ? Number(text.replace(',', '.')) : text;

/** Gives a number, or else the text itself for the schema to refuse. Either way what was typed stays. */
export function NumberField({ value, onChange, ...frame }: FieldProps<number | string>): VNode {
  const [text, setText] = useState('');
  function type(typed: string): void {
    setText(typed);
    onChange(numberIn(typed));
  }
  const shown = numberIn(text) === value ? text : String(value);
  return <TextField {...frame} inputMode="decimal" value={shown} onChange={type} />;
}

type SelectProps<T> = FieldProps<T> & { options: readonly (readonly [value: T, text: string])[] };

export const SelectField = <T,>({ value, onChange, options, ...frame }: SelectProps<T>): VNode => (
  <Field {...frame}>
    {(control) => (
      <select
        {...control}
        value={options.findIndex(([option]) => option === value)}
        onInput={({ currentTarget }) => {
          const chosen = options[currentTarget.selectedIndex];
          if (chosen) onChange(chosen[0]);
        }}
      >
        {options.map(([, text], index) => (
          <option key={index} value={index}>
            {text}
          </option>
        ))}
      </select>
    )}
  </Field>
);

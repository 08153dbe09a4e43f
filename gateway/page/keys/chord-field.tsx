import type { VNode } from 'preact';
import { useId, useRef } from 'preact/hooks';
import { NAMED_ACTIONS, type Device } from '../../protocol/actions.js';
import { codeOf, FIRST_MODIFIER } from '../../protocol/keys.js';
import type { FieldProps } from '../ui/fields.js';
import { useProblemAt } from '../ui/form.js';
import { CaptureButton } from './capture.js';
import { actionLabel, codeFor } from './labels.js';

/** Up to F24. The rarer keys after it can still be pressed. */
const LISTED_USAGES = 0x74;

const codesFrom = (first: number, count: number): string[] =>
  Array.from({ length: count }, (_, index) => codeOf(first + index) ?? []).flat();

const CHOICES: Readonly<Record<Device, readonly string[]>> = {
  keyboard: [...codesFrom(FIRST_MODIFIER, 8), ...codesFrom(0, LISTED_USAGES)],
  mouse: [...NAMED_ACTIONS.mouse.keys()],
  joypad: [...NAMED_ACTIONS.joypad.keys()],
};

export const DEVICE_OPTIONS = [
  ['keyboard', 'Keyboard'],
  ['mouse', 'Mouse'],
  ['joypad', 'Joypad'],
] as const;

/** A closed list takes a letter or an arrow as a choice, be it from a rider looking through it or from the pedals. */
function pickOnlyWhenOpen(event: KeyboardEvent): void {
  if (/^(\S|Arrow.+)$/.test(event.key) && !(event.altKey || event.ctrlKey || event.metaKey)) event.preventDefault();
}

type Props = FieldProps<string[]> & { device: Device; single?: boolean };

/** Actions held together: pressed on a keyboard, or picked from a list where there is none. */
export function ChordField({ label, path, device, single, value, onChange }: Props): VNode {
  const id = useId();
  const list = useRef<HTMLSelectElement>(null);
  const problem = useProblemAt(path);
  const present = value.map((name) => (device === 'keyboard' ? codeFor(name) : name.toLowerCase()));

  function add(select: HTMLSelectElement): void {
    const name = select.value;
    select.value = '';
    if (name && !present.includes(name)) onChange([...value, name]);
  }
  function remove(index: number): void {
    list.current?.focus();
    onChange(value.toSpliced(index, 1));
  }

  return (
    <div class={problem ? 'field invalid' : 'field'} role="group" aria-labelledby={id} aria-describedby={`${id}-about`}>
      <span id={id} class="label">
        {label}
      </span>
      <div class="row chord">
        {value.map((name, index) => {
          const text = actionLabel(device, name);
          if (single) return <kbd key={index}>{text}</kbd>;
          return (
            <button
              key={index}
              type="button"
              class="keycap"
              aria-label={`Remove ${text}`}
              onClick={() => remove(index)}
            >
              {text}
            </button>
          );
        })}
        {device === 'keyboard' && <CaptureButton onChord={onChange} />}
        <select
          ref={list}
          aria-label="Pick from a list"
          onKeyDown={pickOnlyWhenOpen}
          onChange={(event) => add(event.currentTarget)}
        >
          <option value="">{single ? 'Pick…' : 'Add…'}</option>
          {CHOICES[device].map((name) => (
            <option key={name} value={name}>
              {actionLabel(device, name)}
            </option>
          ))}
        </select>
      </div>
      <small id={`${id}-about`} aria-live="polite">
        {problem}
      </small>
    </div>
  );
}

import type { ComponentChildren, VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';

interface ButtonProps {
  look?: 'primary' | 'quiet' | 'danger';
  /** The name for a screen reader, where the text alone does not say which thing it acts on. */
  label?: string;
  disabled?: boolean;
  /** A question that a first press shows and a second answers. */
  confirm?: string;
  /** Without one, the button submits its form. */
  onPress?: () => void;
  children: ComponentChildren;
}

export function Button({ look, label, disabled, confirm, onPress, children }: ButtonProps): VNode {
  const [asking, setAsking] = useState(false);
  function press(): void {
    const ask = confirm !== undefined && !asking;
    setAsking(ask);
    if (!ask) onPress?.();
  }
  return (
    <button
      type={onPress ? 'button' : 'submit'}
      class={asking ? 'danger' : look}
      aria-label={asking ? undefined : label}
      disabled={disabled}
      onClick={press}
      onBlur={() => setAsking(false)}
    >
      {asking ? confirm : children}
    </button>
  );
}

type FileButtonProps = Omit<ButtonProps, 'onPress'> & { accept?: string; onFile: (file: File) => void };

export function FileButton({ accept, onFile, ...button }: FileButtonProps): VNode {
  const input = useRef<HTMLInputElement>(null);
  function take(from: HTMLInputElement): void {
    const file = from.files?.[0];
    // Emptied, so that the same file can be chosen again once it is repaired.
    from.value = '';
    if (file) onFile(file);
  }
  return (
    <>
      <Button {...button} onPress={() => input.current?.click()} />
      <input ref={input} type="file" accept={accept} hidden onChange={(event) => take(event.currentTarget)} />
    </>
  );
}

interface SwitchProps {
  label: string;
  on: boolean;
  disabled?: boolean;
  onChange: (on: boolean) => void;
}

export const Switch = ({ label, on, disabled, onChange }: SwitchProps): VNode => (
  <button
    type="button"
    role="switch"
    class="switch"
    aria-checked={on}
    disabled={disabled}
    onClick={() => onChange(!on)}
  >
    <span class="track" />
    {label}
  </button>
);

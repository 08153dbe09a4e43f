import type { VNode } from 'preact';

interface SliderProps {
  label: string;
  reading: string;
  min: number;
  max: number;
  step: number;
  value: number;
  disabled?: boolean;
  onChange: (value: number) => void;
}

export const Slider = ({ label, reading, onChange, ...range }: SliderProps): VNode => (
  <div class="field">
    <div class="spread" aria-hidden="true">
      <span class="label">{label}</span>
      <small>{reading}</small>
    </div>
    <input
      type="range"
      aria-label={label}
      aria-valuetext={reading}
      {...range}
      onInput={(event) => onChange(event.currentTarget.valueAsNumber)}
    />
  </div>
);

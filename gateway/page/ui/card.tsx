import type { ComponentChildren, VNode } from 'preact';
import { useId } from 'preact/hooks';

interface CardProps {
  title: string;
  /** Shown opposite the title. */
  corner?: ComponentChildren;
  wide?: boolean;
  children: ComponentChildren;
}

export function Card({ title, corner, wide, children }: CardProps): VNode {
  const id = useId();
  return (
    <section class={wide ? 'card wide' : 'card'} aria-labelledby={id}>
      <div class="spread">
        <h2 id={id}>{title}</h2>
        {corner}
      </div>
      {children}
    </section>
  );
}

export type Tone = 'good' | 'warn' | 'bad' | 'plain';

export const Badge = ({ tone = 'plain', children }: { tone?: Tone; children: ComponentChildren }): VNode => (
  <span class={`badge ${tone}`}>{children}</span>
);

export const Note = ({ tone = 'plain', children }: { tone?: Tone; children: ComponentChildren }): VNode => (
  <p class={`note ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
    {children}
  </p>
);

/** Names with their values. `look` is the class that lays them out. */
export const Facts = ({ look, facts }: { look: string; facts: Record<string, ComponentChildren> }): VNode => (
  <dl class={look}>
    {Object.entries(facts).map(([name, value]) => (
      <div key={name}>
        <dt>{name}</dt>
        <dd>{value}</dd>
      </div>
    ))}
  </dl>
);

import type { ComponentChildren, VNode } from 'preact';

export const Header = ({ children }: { children?: ComponentChildren }): VNode => (
  <header>
    <h1>
      <img src="/icon.svg" alt="" width="30" height="30" />
      Holoseat
    </h1>
    {children}
  </header>
);

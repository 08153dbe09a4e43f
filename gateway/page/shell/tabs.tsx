import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Showing } from '../state/query.js';

const TITLES = {
  ride: 'Ride',
  history: 'History',
  controls: 'Controls',
  steering: 'Steering',
  setup: 'Set-up',
} as const;
type Tab = keyof typeof TITLES;
const TABS = Object.keys(TITLES) as Tab[];

const tabInAddress = (): Tab => TABS.find((tab) => location.hash === `#${tab}`) ?? 'ride';

export function useTab(): Tab {
  const [tab, setTab] = useState(tabInAddress);
  useEffect(() => {
    const follow = (): void => {
      setTab(tabInAddress());
      scrollTo(0, 0);
    };
    addEventListener('hashchange', follow);
    setTab(tabInAddress());
    return () => removeEventListener('hashchange', follow);
  }, []);
  return tab;
}

export const TabBar = ({ current }: { current: Tab }): VNode => (
  <nav aria-label="Sections">
    {TABS.map((tab) => (
      <a key={tab} href={`#${tab}`} aria-current={tab === current ? 'page' : undefined}>
        {TITLES[tab]}
      </a>
    ))}
  </nav>
);

/** False while the browser hides the page, as it does behind a game. */
function useInFront(): boolean {
  const [inFront, setInFront] = useState(!document.hidden);
  useEffect(() => {
    const follow = (): void => setInFront(!document.hidden);
    document.addEventListener('visibilitychange', follow);
    return () => document.removeEventListener('visibilitychange', follow);
  }, []);
  return inFront;
}

/** Built when first shown and only hidden after that, so that nothing typed is lost by looking elsewhere. */
export function TabPanel({ showing, children }: { showing: boolean; children: ComponentChildren }): VNode {
  const inFront = useInFront();
  const opened = useRef(false);
  opened.current ||= showing;
  return (
    <div class="cards" hidden={!showing}>
      <Showing.Provider value={showing && inFront}>{opened.current && children}</Showing.Provider>
    </div>
  );
}

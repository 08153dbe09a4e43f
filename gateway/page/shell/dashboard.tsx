import type { VNode } from 'preact';
import { useDraft } from '../controls/draft.js';
import { ControlsTab } from '../controls/tab.js';
import { useClockTelling } from '../history/rides.js';
import { HistoryTab } from '../history/tab.js';
import { RideTab } from '../ride/tab.js';
import { SetupTab } from '../setup/tab.js';
import { SimulatorPanel } from '../simulator/panel.js';
import { useQuery } from '../state/query.js';
import { SteeringTab } from '../steering/tab.js';
import { EnableSwitch, Header } from './header.js';
import { Notices, PedalNotice } from './notices.js';
import { TabBar, TabPanel, useTab } from './tabs.js';

/** The page for a browser that may read the unit. */
export function Dashboard(): VNode {
  const tab = useTab();
  const editor = useDraft();
  const health = useQuery('get_health', { changed: 'health' }).data;
  useClockTelling(health?.simulated === false);
  return (
    <>
      <Header>
        <TabBar current={tab} />
        <EnableSwitch />
      </Header>
      <div class="columns">
        <main>
          <Notices
            problems={health?.problems ?? []}
            hint={tab === 'setup' || health?.sensor.problem ? undefined : health?.sensor.wireless?.note}
          />
          <TabPanel showing={tab === 'ride'}>
            <RideTab />
          </TabPanel>
          <TabPanel showing={tab === 'history'}>
            <HistoryTab />
          </TabPanel>
          <TabPanel showing={tab === 'controls'}>{editor && <ControlsTab editor={editor} />}</TabPanel>
          <TabPanel showing={tab === 'steering'}>{editor && <SteeringTab editor={editor} />}</TabPanel>
          <TabPanel showing={tab === 'setup'}>
            <SetupTab />
          </TabPanel>
          {health && !health.virtualFeather && <PedalNotice />}
        </main>
        {health?.simulated && <SimulatorPanel virtualFeather={health.virtualFeather} arrowsAnywhere={tab === 'ride'} />}
      </div>
    </>
  );
}

import type { VNode } from 'preact';
import { useTrusted } from '../state/access.js';
import { useQuery } from '../state/query.js';
import { Card } from '../ui/card.js';
import { Calibration } from './calibration.js';
import { HealthCard } from './health.js';
import { Monitor } from './monitor.js';
import { Pair, Pairings } from './pairings.js';
import { Ring } from './ring.js';
import { Trainer } from './trainer.js';
import { Update } from './update.js';
import { Usb } from './usb.js';
import { Wifi } from './wifi.js';
import { Wireless } from './wireless.js';

export function SetupTab(): VNode {
  const trusted = useTrusted();
  const health = useQuery('get_health', { againMs: () => 1000, changed: 'health' }).data;
  const debug = useQuery('get_debug').data?.debug;
  return (
    <>
      {!trusted && (
        <Card title="Pair this device" wide>
          <p>
            Anyone on this network may ride. A paired device may also store settings, use every key, and set up Wi-Fi
            and updates.
          </p>
          <Pair />
        </Card>
      )}
      {health && (
        <>
          <HealthCard health={health} />
          {!health.sensor.wireless && <Calibration sensor={health.sensor} />}
          {!health.sensor.wireless && <Ring sensor={health.sensor} />}
          <Wireless sensor={health.sensor} />
          <Usb verdict={health.usb} />
          <Trainer />
        </>
      )}
      {trusted && (
        <>
          <Pairings />
          <Wifi />
          <Update />
          {debug && <Monitor />}
        </>
      )}
    </>
  );
}

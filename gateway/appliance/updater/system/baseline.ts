// What the old system leaves for the one on trial to be measured by. Systems made years apart must agree on it.
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import * as z from 'zod/mini';
import { writeDurably } from '../../../platform/storage/durable.js';
import { readJsonIfAny, readTextIfAny } from '../files.js';
import type { Layout } from '../layout.js';
import type { Settings } from '../settings.js';
import { Health } from '../watch.js';

const Baseline = z.object({ health: z.optional(Health), onWifi: z.boolean(), hasUsbNetwork: z.optional(z.boolean()) });
export type Baseline = z.infer<typeof Baseline>;

export const isOnWifi = (): boolean =>
  Object.entries(networkInterfaces()).some(
    ([name, addresses]) => name.startsWith('wlan') && addresses?.some(({ family }) => family === 'IPv4'),
  );

const IFF_UP = 1;

/** Whether the gadget's adapter is up, with or without a PC on the cable. */
export const hasUsbNetwork = ({ sys }: Layout): boolean =>
  (Number(readTextIfAny(join(sys, 'class/net/usb0/flags'))) & IFF_UP) !== 0;

/** When rootfs/initramfs/trial-deadline resets a system that has not been kept: it gets a trial's length to boot in. */
export const deadlineS = ({ trialS, steadyS }: Settings): number => Math.max(1, Math.ceil(2 * trialS + steadyS));

export async function writeBaseline(layout: Layout, settings: Settings, health: Health | undefined): Promise<void> {
  const baseline: Baseline = { health, onWifi: isOnWifi(), hasUsbNetwork: hasUsbNetwork(layout) };
  await writeDurably(layout.baseline, JSON.stringify(baseline));
  await writeDurably(layout.deadline, `${deadlineS(settings)}\n`);
}

export const readBaseline = (layout: Layout): Baseline => Baseline.parse(readJsonIfAny(layout.baseline));

// What the old system leaves for the one on trial to be measured by. Systems made years apart must agree on it.
import { networkInterfaces } from 'node:os';
import * as z from 'zod/mini';
import { writeDurably } from '../../../platform/storage/durable.js';
import { readJsonIfAny } from '../files.js';
import type { Layout } from '../layout.js';
import type { Settings } from '../settings.js';
import { Health } from '../watch.js';

const Baseline = z.object({ health: z.optional(Health), onWifi: z.boolean() });
export type Baseline = z.infer<typeof Baseline>;

export const isOnWifi = (): boolean =>
  Object.entries(networkInterfaces()).some(
    ([name, addresses]) => name.startsWith('wlan') && addresses?.some(({ family }) => family === 'IPv4'),
  );

/** When rootfs/initramfs/trial-deadline resets a system that has not been kept: it gets a trial's length to boot in. */
export const deadlineS = ({ trialS, steadyS }: Settings): number => Math.max(1, Math.ceil(2 * trialS + steadyS));

export async function writeBaseline(layout: Layout, settings: Settings, health: Health | undefined): Promise<void> {
  await writeDurably(layout.baseline, JSON.stringify({ health, onWifi: isOnWifi() } satisfies Baseline));
  await writeDurably(layout.deadline, `${deadlineS(settings)}\n`);
}

export const readBaseline = (layout: Layout): Baseline => Baseline.parse(readJsonIfAny(layout.baseline));

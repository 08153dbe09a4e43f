import type { HandlerTable } from '../controller/dispatcher.js';
import type { Finding } from '../controller/feature.js';
import type { HealthReport, Verdicts } from '../controller/health.js';
import { bike } from '../features/bike/feature.js';
import { calibration } from '../features/calibration/feature.js';
import { controls } from '../features/controls/feature.js';
import { pairing } from '../features/pairing/feature.js';
import { profiles } from '../features/profiles/feature.js';
import { ride } from '../features/ride/feature.js';
import { simulator } from '../features/simulator/feature.js';
import { steering } from '../features/steering/feature.js';
import { trainer } from '../features/trainer/feature.js';
import { unit } from '../features/unit/feature.js';
import { update } from '../features/update/feature.js';
import { usb } from '../features/usb/feature.js';
import { wifi } from '../features/wifi/feature.js';

/** In the order in which they start, and in which health and the doctor list their problems. */
const FEATURES = [
  controls,
  profiles,
  calibration,
  bike,
  ride,
  pairing,
  unit,
  usb,
  steering,
  trainer,
  simulator,
  update,
  wifi,
] as const;

type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** All that any of the features needs. */
type Context = Intersection<Parameters<(typeof FEATURES)[number]['start']>[0]>;

const merged = <Part extends object>(parts: Part[]): Intersection<Part> =>
  Object.assign({}, ...parts) as Intersection<Part>;

interface Features {
  /** Being the whole table, it does not compile while any command is without a feature. */
  handlers: HandlerTable;
  verdicts(): Verdicts;
  stop(): Promise<void>;
}

export async function startFeatures(context: Context): Promise<Features> {
  const started = await Promise.all(FEATURES.map(async (feature) => feature.start(context)));
  return {
    handlers: merged(started.map(({ handlers }) => handlers)),
    verdicts: () => merged(started.map((feature) => feature.verdicts?.() ?? {})),
    async stop() {
      await Promise.all(started.map(async (feature) => feature.stop?.()));
    },
  };
}

export const checkFeatures = (health: HealthReport): Finding[] =>
  FEATURES.flatMap((feature) => feature.check?.(health) ?? []);

// What the rider chose for the sensor: how it is stored, and how it combines with the config file and the flags.
import * as z from 'zod/mini';
import type { Storage } from '../../platform/storage/storage.js';
import type { StoreKind } from '../../platform/storage/store.js';
import {
  calibrationSchema,
  pulsesPerTurnSchema,
  wiringSchema,
  type SensorSettings,
  type Wiring,
} from '../../protocol/commands/sensor.js';

export type SensorChange = Partial<SensorSettings>;

/** The stored choice lies between these two. */
export interface GivenSensor {
  initial: SensorSettings;
  fromFlags: SensorChange;
}

const calibrationFile = z.partial(calibrationSchema);
const wiringFile = z.partial(z.strictObject({ ...wiringSchema.shape, exactPulsesPerTurn: pulsesPerTurnSchema }));

/** Empty until the rider calibrates. Older releases take another field, or a decimal, for damage, so it gets neither. */
export const CALIBRATION: StoreKind<z.output<typeof calibrationFile>> = {
  name: 'sensor',
  schema: calibrationFile,
  initial: {},
};

/** The rest of the choice, in a file that a rollback leaves alone. */
export const WIRING: StoreKind<z.output<typeof wiringFile>> = { name: 'wiring', schema: wiringFile, initial: {} };

export type ReadStore = <T>(kind: StoreKind<T>) => T;

export const kindWith = (directionPin: string): Wiring['kind'] => (directionPin === 'none' ? 'reed' : 'tle4966');

/** `base`, with what `change` sets. A direction pin that comes without a kind says which, as its flag does. */
export function withChange(base: SensorSettings, change: SensorChange): SensorSettings {
  const directionPin = change.directionPin?.replace(/^none$/i, 'none');
  return {
    pulsesPerTurn: change.pulsesPerTurn ?? base.pulsesPerTurn,
    invertDirection: change.invertDirection ?? base.invertDirection,
    kind: change.kind ?? (directionPin === undefined ? base.kind : kindWith(directionPin)),
    speedPin: change.speedPin ?? base.speedPin,
    directionPin: directionPin ?? base.directionPin,
  };
}

export function storedChoice(read: ReadStore): SensorChange {
  const calibration = read(CALIBRATION);
  const { exactPulsesPerTurn: exact, ...wiring } = read(WIRING);
  // Otherwise the count has been changed since, by hand or by an older release.
  const isCurrent = exact !== undefined && Math.round(exact) === calibration.pulsesPerTurn;
  return { ...calibration, ...wiring, ...(isCurrent && { pulsesPerTurn: exact }) };
}

export function startingSensor({ initial, fromFlags }: GivenSensor, read: ReadStore): SensorSettings {
  const sensor = withChange(withChange(initial, storedChoice(read)), fromFlags);
  return sensor.directionPin === 'none' ? { ...sensor, kind: 'reed' } : sensor;
}

/** Stores both files, or neither. A part of the wiring that nobody chose is left to the config file. */
export async function storeChoice(storage: Storage, sensor: SensorSettings, chosen: Partial<Wiring>): Promise<void> {
  const { pulsesPerTurn, invertDirection } = sensor;
  const store = storage.open(WIRING);
  const former = store.value;
  const wiring = { ...chosen, ...(!Number.isInteger(pulsesPerTurn) && { exactPulsesPerTurn: pulsesPerTurn }) };
  const isInUse = Object.keys({ ...former, ...wiring }).length > 0;
  if (isInUse) await store.update(() => wiring);
  try {
    await storage.open(CALIBRATION).update(() => ({ pulsesPerTurn: Math.round(pulsesPerTurn), invertDirection }));
  } catch (error) {
    // A failure of this shows in health.
    if (isInUse) await store.update(() => former).catch(() => {});
    throw error;
  }
}

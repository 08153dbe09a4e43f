// What the rider chose for the sensor: how it is stored, and how it combines with the config file and the flags.
import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod/mini';
import type { Storage } from '../../platform/storage/storage.js';
import type { StoreKind } from '../../platform/storage/store.js';
import {
  calibrationSchema,
  pulsesPerTurnSchema,
  wirelessChoiceSchema,
  wiringSchema,
  type SensorSettings,
  type WiredSettings,
  type Wiring,
} from '../../protocol/commands/sensor.js';

export type SensorChange = Partial<SensorSettings>;
export type WiredChange = Partial<WiredSettings>;

/** The stored choice lies between these two. */
export interface GivenSensor {
  initial: WiredSettings;
  fromFlags: WiredChange;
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

const wirelessFile = z.nullable(z.object({ ...wirelessChoiceSchema.shape, name: z.optional(z.string()) }));
export type StoredWireless = z.output<typeof wirelessFile>;

/** A wireless sensor, which stands in for the wired one. A release that does not know this file goes by the wires. */
export const WIRELESS: StoreKind<StoredWireless> = { name: 'wireless', schema: wirelessFile, initial: null };

export type ReadStore = <T>(kind: StoreKind<T>) => T;

export const kindWith = (directionPin: string): Wiring['kind'] => (directionPin === 'none' ? 'reed' : 'tle4966');

/** `base`, with what `change` sets. A direction pin that comes without a kind says which, as its flag does. */
export function withChange(base: WiredSettings, change: WiredChange): WiredSettings {
  const directionPin = change.directionPin?.replace(/^none$/i, 'none');
  return {
    pulsesPerTurn: change.pulsesPerTurn ?? base.pulsesPerTurn,
    invertDirection: change.invertDirection ?? base.invertDirection,
    kind: change.kind ?? (directionPin === undefined ? base.kind : kindWith(directionPin)),
    speedPin: change.speedPin ?? base.speedPin,
    directionPin: directionPin ?? base.directionPin,
  };
}

export function storedChoice(read: ReadStore): WiredChange {
  const calibration = read(CALIBRATION);
  const { exactPulsesPerTurn: exact, ...wiring } = read(WIRING);
  // Otherwise the count has been changed since, by hand or by an older release.
  const isCurrent = exact !== undefined && Math.round(exact) === calibration.pulsesPerTurn;
  return { ...calibration, ...wiring, ...(isCurrent && { pulsesPerTurn: exact }) };
}

export function startingSensor({ initial, fromFlags }: GivenSensor, read: ReadStore): WiredSettings {
  const sensor = withChange(withChange(initial, storedChoice(read)), fromFlags);
  return sensor.directionPin === 'none' ? { ...sensor, kind: 'reed' } : sensor;
}

/** Stores every file, or none. A part of the wiring that nobody chose is left to the config file. */
export async function storeChoice(
  storage: Storage,
  sensor: WiredSettings,
  chosen: Partial<Wiring>,
  wireless: StoredWireless = null,
): Promise<void> {
  const { pulsesPerTurn, invertDirection } = sensor;
  const wiring = { ...chosen, ...(!Number.isInteger(pulsesPerTurn) && { exactPulsesPerTurn: pulsesPerTurn }) };
  const undos: (() => Promise<unknown>)[] = [];
  async function storeIfUsed<T>(kind: StoreKind<T>, value: T): Promise<void> {
    const store = storage.open(kind);
    const former = store.value;
    const isUnused = [former, value].every((each) => isDeepStrictEqual(each, kind.initial));
    if (isUnused) return;
    await store.update(() => value);
    undos.push(() => store.update(() => former));
  }
  try {
    await storeIfUsed(WIRING, wiring);
    await storeIfUsed(WIRELESS, wireless);
    await storage.open(CALIBRATION).update(() => ({ pulsesPerTurn: Math.round(pulsesPerTurn), invertDirection }));
  } catch (error) {
    // A failure of this shows in health.
    for (const undo of undos) await undo().catch(() => {});
    throw error;
  }
}

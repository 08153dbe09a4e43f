// The layouts of Bluetooth's three cycling services: Fitness Machine (FTMS), Cycling Power, and Cycling Speed and
// Cadence (CSC). Every value is little-endian.

export const SERVICE = { fitnessMachine: 0x1826, cyclingPower: 0x1818, speedAndCadence: 0x1816 } as const;

export const CHARACTERISTIC = {
  machineFeature: 0x2acc,
  indoorBikeData: 0x2ad2,
  controlPoint: 0x2ad9,
  machineStatus: 0x2ada,
  powerMeasurement: 0x2a63,
  powerFeature: 0x2a65,
  cscMeasurement: 0x2a5b,
  cscFeature: 0x2a5c,
  sensorLocation: 0x2a5d,
} as const;

/** What a service says that it can measure. */
export const MACHINE_FEATURE = { cadence: 1 << 1, power: 1 << 14 } as const;
export const POWER_FEATURE = { crank: 1 << 3 } as const;
export const CSC_FEATURE = { crank: 1 << 1 } as const;

/** Which fields a measurement has. Indoor Bike Data has a speed while its bit 0 is clear. */
export const BIKE_FLAG = { cadence: 1 << 2, power: 1 << 6 } as const;
export const POWER_FLAG = { crank: 1 << 5 } as const;
export const CSC_FLAG = { crank: 1 << 1 } as const;

/** The first byte of what is written to the FTMS control point, and of its answer. */
export const OPCODE = { requestControl: 0x00, reset: 0x01, start: 0x07, stop: 0x08, response: 0x80 } as const;
export const RESULT = { success: 1, notSupported: 2, invalidParameter: 3, controlNotPermitted: 5 } as const;
export const MACHINE_STATUS = { reset: 0x01, stopped: 0x02, started: 0x04 } as const;

export const CRANK_TICKS_PER_S = 1024;

/** A reader takes cadence from the change in both. On the wire each wraps at 65536. */
export interface CrankCount {
  turns: number;
  lastTurnMs: number;
}

/** 16-bit fields, each wrapped to fit. */
export function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(2 * values.length);
  values.forEach((value, i) => bytes.writeUInt16LE(Math.round(value) & 0xffff, 2 * i));
  return bytes;
}

const crankData = ({ turns, lastTurnMs }: CrankCount): Buffer => words(turns, (lastTurnMs * CRANK_TICKS_PER_S) / 1000);

export const encodeCsc = (crank: CrankCount): Buffer => Buffer.concat([Buffer.of(CSC_FLAG.crank), crankData(crank)]);

export const encodePower = (watts: number, crank: CrankCount): Buffer =>
  Buffer.concat([words(POWER_FLAG.crank, watts), crankData(crank)]);

export function encodeIndoorBike(bike: { speedKmh: number; cadenceRpm: number; watts: number }): Buffer {
  const [speed, cadence] = [bike.speedKmh * 100, bike.cadenceRpm * 2];
  return words(BIKE_FLAG.cadence | BIKE_FLAG.power, Math.min(speed, 0xffff), Math.min(cadence, 0xffff), bike.watts);
}

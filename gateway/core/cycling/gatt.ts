// The numbers of Bluetooth's three cycling services: Fitness Machine (FTMS), Cycling Power, and Cycling Speed and
// Cadence (CSC); and of Heart Rate. Every value is little-endian.

export const SERVICE = {
  fitnessMachine: 0x1826,
  cyclingPower: 0x1818,
  speedAndCadence: 0x1816,
  heartRate: 0x180d,
} as const;

export const CHARACTERISTIC = {
  machineFeature: 0x2acc,
  indoorBikeData: 0x2ad2,
  resistanceRange: 0x2ad6,
  controlPoint: 0x2ad9,
  machineStatus: 0x2ada,
  powerMeasurement: 0x2a63,
  powerFeature: 0x2a65,
  cscMeasurement: 0x2a5b,
  cscFeature: 0x2a5c,
  sensorLocation: 0x2a5d,
  heartRateMeasurement: 0x2a37,
} as const;

/** What a service says that it can measure. */
export const MACHINE_FEATURE = { cadence: 1 << 1, resistance: 1 << 7, heartRate: 1 << 10, power: 1 << 14 } as const;
export const POWER_FEATURE = { crank: 1 << 3 } as const;
export const CSC_FEATURE = { wheel: 1 << 0, crank: 1 << 1 } as const;
/** What a fitness machine lets a client set: the second 32 bits of its features. */
export const TARGET_FEATURE = { resistance: 1 << 2 } as const;

/** The first byte of what is written to the FTMS control point, and of its answer. */
export const OPCODE = {
  requestControl: 0x00,
  reset: 0x01,
  setResistance: 0x04,
  start: 0x07,
  stop: 0x08,
  response: 0x80,
} as const;
export const RESULT = { success: 1, notSupported: 2, invalidParameter: 3, failed: 4, controlNotPermitted: 5 } as const;
export const MACHINE_STATUS = {
  reset: 0x01,
  stopped: 0x02,
  started: 0x04,
  resistanceChanged: 0x07,
  controlLost: 0xff,
} as const;

/** 16-bit fields, each wrapped to fit. */
export function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(2 * values.length);
  values.forEach((value, i) => bytes.writeUInt16LE(Math.round(value) & 0xffff, 2 * i));
  return bytes;
}

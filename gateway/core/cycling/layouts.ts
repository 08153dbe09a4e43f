// Each measurement is a word of flags, and then the fields that the flags announce, in a fixed order.
import { CHARACTERISTIC } from './gatt.js';

/** A measurement's fields, in these units. Counters wrap, and `crankTicks` is the time of the last turn. */
export interface Measurement {
  cadenceRpm?: number;
  crankTurns?: number;
  crankTicks?: number;
  wheelTurns?: number;
  speedKmh?: number;
  watts?: number;
  heartRateBpm?: number;
  /** In whole levels by the specification, where the range and requests are in tenths. Some bikes send tenths. */
  resistanceLevel?: number;
}

export const CRANK_TICKS_PER_S = 1024;

export interface Field {
  bytes: number;
  /** The bit of the flags that announces it. Without one it is always there. */
  bit?: number;
  /** It is there while its bit is clear. */
  inverted?: true;
  /** Fields without a name are skipped. */
  name?: keyof Measurement;
  signed?: boolean;
  /** How many steps on the wire make one unit. */
  steps?: number;
  /** Editions of the specification give it two bytes or one. */
  mayBeOneByte?: true;
}

export interface Layout {
  flagBytes: number;
  reservedFlags: number;
  fields: readonly Field[];
  /** The flag of a list of 16-bit values that fills the rest of the packet. */
  listBit?: number;
}

const crank = (bit: number): Field[] => [
  { bit, bytes: 2, name: 'crankTurns' },
  { bit, bytes: 2, name: 'crankTicks' },
];
const wheel = (bit: number): Field[] => [
  { bit, bytes: 4, name: 'wheelTurns' },
  { bit, bytes: 2 }, // its time
];

export const CSC: Layout = { flagBytes: 1, reservedFlags: 0xfc, fields: [...wheel(0), ...crank(1)] };

export const CYCLING_POWER: Layout = {
  flagBytes: 2,
  reservedFlags: 0xe000,
  fields: [
    { bytes: 2, name: 'watts', signed: true },
    { bit: 0, bytes: 1 }, // balance
    { bit: 2, bytes: 2 }, // accumulated torque
    ...wheel(4),
    ...crank(5),
    { bit: 6, bytes: 4 }, // extreme forces
    { bit: 7, bytes: 4 }, // extreme torques
    { bit: 8, bytes: 3 }, // extreme angles
    { bit: 9, bytes: 2 }, // top dead spot
    { bit: 10, bytes: 2 }, // bottom dead spot
    { bit: 11, bytes: 2 }, // energy
  ],
};

export const INDOOR_BIKE: Layout = {
  flagBytes: 2,
  reservedFlags: 0xe000,
  fields: [
    // Bit 0 is "more data": a record too long for one packet is split, and only its last part has the speed.
    { bit: 0, inverted: true, bytes: 2, name: 'speedKmh', steps: 100 },
    { bit: 1, bytes: 2 }, // average speed
    { bit: 2, bytes: 2, name: 'cadenceRpm', steps: 2 },
    { bit: 3, bytes: 2 }, // average cadence
    { bit: 4, bytes: 3 }, // distance
    { bit: 5, bytes: 2, name: 'resistanceLevel', signed: true, mayBeOneByte: true },
    { bit: 6, bytes: 2, name: 'watts', signed: true },
    { bit: 7, bytes: 2 }, // average power
    { bit: 8, bytes: 5 }, // energy: in all, an hour and a minute
    { bit: 9, bytes: 1, name: 'heartRateBpm' },
    { bit: 10, bytes: 1 }, // metabolic equivalent
    { bit: 11, bytes: 2 }, // elapsed time
    { bit: 12, bytes: 2 }, // remaining time
  ],
};

export const HEART_RATE: Layout = {
  flagBytes: 1,
  reservedFlags: 0xe0,
  fields: [
    { bit: 0, inverted: true, bytes: 1, name: 'heartRateBpm' },
    { bit: 0, bytes: 2, name: 'heartRateBpm' },
    { bit: 3, bytes: 2 }, // energy
  ],
  listBit: 4, // the times between beats
};

/** By characteristic. */
export const LAYOUTS: ReadonlyMap<number, Layout> = new Map([
  [CHARACTERISTIC.cscMeasurement, CSC],
  [CHARACTERISTIC.powerMeasurement, CYCLING_POWER],
  [CHARACTERISTIC.indoorBikeData, INDOOR_BIKE],
  [CHARACTERISTIC.heartRateMeasurement, HEART_RATE],
]);

export const hasBit = (flags: number, bit: number): boolean => (flags & (1 << bit)) !== 0;

export const announcedFields = ({ fields }: Layout, flags: number): Field[] =>
  fields.filter(({ bit, inverted = false }) => bit === undefined || hasBit(flags, bit) !== inverted);

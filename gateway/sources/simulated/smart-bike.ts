import {
  decodeResistanceLevel,
  encodeResistanceRange,
  resistancePercent,
  type ResistanceRange,
} from '../../core/cycling/control.js';
import { encodeIndoorBike } from '../../core/cycling/encode.js';
import { CHARACTERISTIC, MACHINE_FEATURE, OPCODE, RESULT, TARGET_FEATURE, words } from '../../core/cycling/gatt.js';
import type { Connection, ConnectionListener, NearbyDevice, Transport } from '../../core/cycling/transport.js';

export const VIRTUAL_BIKE: NearbyDevice = { device: 'simulator', name: 'Virtual bike' };

const REPORT_EVERY_MS = 1000;
/** Levels 1 to 32, in tenths. */
const RANGE: ResistanceRange = { min: 10, max: 320, step: 10 };
const WATTS_PER_RPM = { lightest: 0.8, heaviest: 4 };
const KMH_PER_RPM = 0.33;
const PULSE = { restingBpm: 70, bpmPerWatt: 0.4, highestBpm: 190 };

const VALUES: ReadonlyMap<number, Buffer> = new Map([
  [
    CHARACTERISTIC.machineFeature,
    words(MACHINE_FEATURE.cadence | MACHINE_FEATURE.power | MACHINE_FEATURE.heartRate, 0, TARGET_FEATURE.resistance, 0),
  ],
  [CHARACTERISTIC.resistanceRange, encodeResistanceRange(RANGE)],
]);

const CHARACTERISTICS = [
  ...[...VALUES.keys()].map((uuid) => ({ uuid, canRead: true, canWrite: false, canNotify: false })),
  { uuid: CHARACTERISTIC.indoorBikeData, canRead: false, canWrite: false, canNotify: true },
  { uuid: CHARACTERISTIC.controlPoint, canRead: false, canWrite: true, canNotify: true },
];

function bikeData(rpm: number, level: number): Buffer {
  // Like a real one, it cannot tell that the pedals turn backwards.
  const cadenceRpm = Math.max(rpm, 0);
  const { lightest, heaviest } = WATTS_PER_RPM;
  const watts = cadenceRpm * (lightest + ((heaviest - lightest) * resistancePercent(RANGE, level)) / 100);
  const heartRateBpm = Math.min(PULSE.restingBpm + PULSE.bpmPerWatt * watts, PULSE.highestBpm);
  return encodeIndoorBike({ speedKmh: cadenceRpm * KMH_PER_RPM, cadenceRpm, watts, heartRateBpm });
}

function connectTo(rider: { rpm: number }, listener: ConnectionListener): Connection {
  let level = RANGE.min;
  let timer: NodeJS.Timeout | undefined;
  const report = (): void => listener.onValue(CHARACTERISTIC.indoorBikeData, bikeData(rider.rpm, level));
  return {
    name: VIRTUAL_BIKE.name,
    characteristics: CHARACTERISTICS,
    read: async (uuid) => VALUES.get(uuid) ?? Buffer.of(),
    async write(uuid, request) {
      const opcode = request.readUInt8(0);
      if (opcode === OPCODE.setResistance) level = decodeResistanceLevel(request) ?? level;
      listener.onValue(uuid, Buffer.of(OPCODE.response, opcode, RESULT.success));
    },
    async subscribe(uuid) {
      if (uuid !== CHARACTERISTIC.indoorBikeData) return;
      timer = setInterval(report, REPORT_EVERY_MS);
      report();
    },
    close: () => clearInterval(timer),
  };
}

/** Adds a fitness machine under the simulator's rider to the trainers of `lan`. It gives only GATT, as a real one does. */
export const withVirtualBike = (lan: Transport, rider: { rpm: number }, searchesLan: boolean): Transport => ({
  nearby: async (forMs) => [VIRTUAL_BIKE, ...(searchesLan ? await lan.nearby(forMs).catch(() => []) : [])],
  connect: async (device, listener, signal) =>
    device === VIRTUAL_BIKE.device ? connectTo(rider, listener) : lan.connect(device, listener, signal),
});

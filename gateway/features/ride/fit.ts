// Writes a FIT activity. The libraries that do so hold the whole FIT profile, which takes 6 to 24 MiB.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { encodeSamples, type StoredRide } from './format.js';
import { averageRpmOf } from './live.js';

/** 1989-12-31T00:00:00Z. */
const FIT_EPOCH_S = 631_065_600;
/** A timestamp below this is no date, but seconds since the device was switched on. */
const FIRST_DATE_S = 0x1000_0000;

const ENUM = { code: 0x00, bytes: 1 };
const UINT8 = { code: 0x02, bytes: 1 };
const UINT16 = { code: 0x84, bytes: 2 };
const UINT32 = { code: 0x86, bytes: 4 };
const UNKNOWN_UINT8 = 0xff;
const UNKNOWN_UINT16 = 0xffff;

type Field = readonly [number: number, type: typeof ENUM];

interface Message<Name extends string> {
  definition: number[];
  data(values: Record<Name, number>): number[];
}

const littleEndian = (value: number, bytes: number): number[] =>
  [value & 0xff, (value >>> 8) & 0xff, (value >>> 16) & 0xff, value >>> 24].slice(0, bytes);

/** `local` is the number by which this file's data refers to the definition, and `global` the profile's. */
function message<Name extends string>(local: number, global: number, fields: Record<Name, Field>): Message<Name> {
  const entries = Object.entries(fields) as [Name, Field][];
  const layout = entries.flatMap(([, [number, { bytes, code }]]) => [number, bytes, code]);
  return {
    definition: [0x40 | local, 0, 0, ...littleEndian(global, 2), entries.length, ...layout],
    data: (values) => [local, ...entries.flatMap(([name, [, { bytes }]]) => littleEndian(values[name], bytes))],
  };
}

const timestamp: Field = [253, UINT32];
const TOTALS = {
  timestamp,
  event: [0, ENUM],
  eventType: [1, ENUM],
  startTime: [2, UINT32],
  elapsedMs: [7, UINT32],
  timerMs: [8, UINT32],
  cycles: [10, UINT32],
} as const;

const FILE_ID = message(0, 0, {
  type: [0, ENUM],
  manufacturer: [1, UINT16],
  product: [2, UINT16],
  created: [4, UINT32],
});
const EVENT = message(1, 21, { timestamp, event: [0, ENUM], eventType: [1, ENUM] });
const RECORD = message(2, 20, { timestamp, cadence: [4, UINT8] });
const MEASURED_RECORD = message(2, 20, { timestamp, cadence: [4, UINT8], heartRate: [3, UINT8], watts: [7, UINT16] });
const LAP = message(3, 19, {
  ...TOTALS,
  averageHeartRate: [15, UINT8],
  peakHeartRate: [16, UINT8],
  averageWatts: [19, UINT16],
  peakWatts: [20, UINT16],
  averageRpm: [17, UINT8],
  peakRpm: [18, UINT8],
  sport: [25, ENUM],
  subSport: [39, ENUM],
});
const SESSION = message(4, 18, {
  ...TOTALS,
  sport: [5, ENUM],
  subSport: [6, ENUM],
  averageHeartRate: [16, UINT8],
  peakHeartRate: [17, UINT8],
  averageWatts: [20, UINT16],
  peakWatts: [21, UINT16],
  averageRpm: [18, UINT8],
  peakRpm: [19, UINT8],
  firstLap: [25, UINT16],
  laps: [26, UINT16],
});
const ACTIVITY = message(5, 34, {
  timestamp,
  timerMs: [0, UINT32],
  sessions: [1, UINT16],
  event: [3, ENUM],
  eventType: [4, ENUM],
});

const ACTIVITY_FILE = 4;
const DEVELOPMENT_MANUFACTURER = 255;
const INDOOR_CYCLING = { sport: 2, subSport: 6 };
const EVENTS = { timer: 0, session: 8, lap: 9, activity: 26 };
const EVENT_TYPES = { start: 0, stop: 1, stopAll: 4 };

/** CRC-16/ARC. */
function crcOf(bytes: Iterable<number>, crc = 0): number {
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xa001 : crc >>> 1;
  }
  return crc;
}

async function fileOf(parts: Buffer[]): Promise<Uint8Array<ArrayBuffer>> {
  const dataBytes = parts.reduce((sum, part) => sum + part.length, 0);
  // Its own length, protocol 1.0 and profile 21.00.
  const header = [14, 0x10, ...littleEndian(2100, 2), ...littleEndian(dataBytes, 4), ...Buffer.from('.FIT')];
  header.push(...littleEndian(crcOf(header), 2));
  const file = new Uint8Array(header.length + dataBytes + 2);
  let [offset, crc] = [0, 0];
  for (const part of [header, ...parts]) {
    file.set(part, offset);
    offset += part.length;
    crc = crcOf(part, crc);
    await nextTurn();
  }
  file.set(littleEndian(crc, 2), offset);
  return file;
}

/** FIT has no direction. */
const cadenceOf = (rpm: number): number => Math.min(Math.abs(rpm), UNKNOWN_UINT8 - 1);

/** One measurement's samples as FIT writes them, with their mean while the timer runs, and their peak. */
class Tally {
  private sum = 0;
  private count = 0;
  private most: number | undefined;

  constructor(private readonly unknown: number) {}

  get average(): number {
    return this.count ? Math.round(this.sum / this.count) : this.unknown;
  }

  get peak(): number {
    return this.most ?? this.unknown;
  }

  take(sample: number | null | undefined, isTimed: boolean): number {
    if (typeof sample !== 'number' || sample >= this.unknown) return this.unknown;
    this.most = Math.max(this.most ?? 0, sample);
    if (isTimed) [this.sum, this.count] = [this.sum + sample, this.count + 1];
    return sample;
  }
}

const timer = (timestamp: number, eventType: number): number[] =>
  EVENT.data({ timestamp, event: EVENTS.timer, eventType });

/** An indoor cycling activity with a record for each second. Its timer stands while the pedals do. */
export async function fitOf(ride: StoredRide): Promise<Uint8Array<ArrayBuffer>> {
  const { startedAtMs, uptimeMs, movingMs, turns } = ride;
  const seconds = ride.rpm.length;
  const startTime =
    startedAtMs === null
      ? Math.min(Math.floor(uptimeMs / 1000), FIRST_DATE_S - 1 - seconds)
      : Math.floor(startedAtMs / 1000) - FIT_EPOCH_S;
  const endTime = startTime + seconds;

  const recordMessage: typeof MEASURED_RECORD = ride.watts || ride.heartRateBpm ? MEASURED_RECORD : RECORD;
  const [watts, heartRate] = [new Tally(UNKNOWN_UINT16), new Tally(UNKNOWN_UINT8)];
  let [peakRpm, running] = [0, true];
  const records = await encodeSamples(ride, (samples, fromS) =>
    Buffer.from(
      samples.flatMap((rpm, index) => {
        const timestamp = startTime + fromS + index;
        const record = recordMessage.data({
          timestamp,
          cadence: rpm === null ? UNKNOWN_UINT8 : cadenceOf(rpm),
          heartRate: heartRate.take(ride.heartRateBpm?.[fromS + index], rpm !== 0),
          watts: watts.take(ride.watts?.[fromS + index], rpm !== 0),
        });
        peakRpm = Math.max(peakRpm, cadenceOf(rpm ?? 0));
        if (rpm === null || running === (rpm !== 0)) return record;
        running = !running;
        return [...timer(timestamp, running ? EVENT_TYPES.start : EVENT_TYPES.stopAll), ...record];
      }),
    ),
  );

  const end = { timestamp: endTime, eventType: EVENT_TYPES.stop, timerMs: movingMs };
  const totals = {
    ...end,
    ...INDOOR_CYCLING,
    startTime,
    elapsedMs: seconds * 1000,
    cycles: turns,
    averageRpm: cadenceOf(averageRpmOf(turns, movingMs)),
    peakRpm,
    averageHeartRate: heartRate.average,
    peakHeartRate: heartRate.peak,
    averageWatts: watts.average,
    peakWatts: watts.peak,
  };
  const opening = [
    FILE_ID.definition,
    FILE_ID.data({ type: ACTIVITY_FILE, manufacturer: DEVELOPMENT_MANUFACTURER, product: 0, created: startTime }),
    EVENT.definition,
    timer(startTime, EVENT_TYPES.start),
    recordMessage.definition,
  ];
  const closing = [
    running ? timer(endTime, EVENT_TYPES.stopAll) : [],
    LAP.definition,
    LAP.data({ ...totals, event: EVENTS.lap }),
    SESSION.definition,
    SESSION.data({ ...totals, event: EVENTS.session, firstLap: 0, laps: 1 }),
    ACTIVITY.definition,
    ACTIVITY.data({ ...end, event: EVENTS.activity, sessions: 1 }),
  ];
  return fileOf([Buffer.from(opening.flat()), ...records, Buffer.from(closing.flat())]);
}

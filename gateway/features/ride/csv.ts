import { encodeSamples, MEASURED, type StoredRide } from './format.js';

const COLUMNS = { watts: 'power_w', heartRateBpm: 'heart_rate_bpm' };

/** A row a second. `time` is empty in a ride that has no date. What the bike did not measure has no column. */
export async function csvOf(ride: StoredRide): Promise<string> {
  const { startedAtMs } = ride;
  const timeAt = (second: number): string =>
    startedAtMs === null ? '' : `${new Date(startedAtMs + second * 1000).toISOString().slice(0, 19)}Z`;
  const measured = MEASURED.filter((name) => ride[name]);
  const header = ['elapsed_s', 'time', 'cadence_rpm', ...measured.map((name) => COLUMNS[name])];
  const rowAt = (second: number, rpm: number | null): string =>
    `${[second, timeAt(second), rpm, ...measured.map((name) => ride[name]?.[second])].join()}\r\n`;
  const rows = await encodeSamples(ride, (samples, fromS) =>
    samples.map((rpm, index) => rowAt(fromS + index, rpm)).join(''),
  );
  return [`${header.join()}\r\n`, ...rows].join('');
}

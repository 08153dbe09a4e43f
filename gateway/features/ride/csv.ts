import { encodeSamples, type StoredRide } from './format.js';

const HEADER = 'elapsed_s,time,cadence_rpm\r\n';

/** A row a second. `time` is empty in a ride that has no date. */
export async function csvOf(ride: StoredRide): Promise<string> {
  const { startedAtMs } = ride;
  const timeAt = (second: number): string =>
    startedAtMs === null ? '' : `${new Date(startedAtMs + second * 1000).toISOString().slice(0, 19)}Z`;
  const rows = await encodeSamples(ride, (samples, fromS) =>
    samples.map((rpm, index) => `${fromS + index},${timeAt(fromS + index)},${rpm ?? ''}\r\n`).join(''),
  );
  return [HEADER, ...rows].join('');
}

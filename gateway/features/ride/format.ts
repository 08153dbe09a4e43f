// A ride's file: lines of JSON, each behind its CRC-32. A later line's fields replace an earlier one's.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import * as z from 'zod/mini';
import { isObject, wholeNumber } from '../../protocol/validate.js';

export const FORMAT = 1;
/** Only keeps a file that was edited from asking for any amount of memory. */
const MOST_SECONDS = 7 * 86_400;

// Unknown fields are passed over, so further kinds of sample can stand beside `rpm` without a new format.
const factsSchema = z.object({
  format: z.literal(FORMAT),
  /** The boot in which it was ridden, and how long after that it began: enough to date it later. */
  boot: z.string(),
  uptimeMs: z.int(),
  startedAtMs: z.nullable(wholeNumber(0, 8.64e15)),
  movingMs: z.int(),
  turns: z.int(),
});
export type Facts = z.output<typeof factsSchema>;

const samplesSchema = z.object({ fromS: wholeNumber(0, MOST_SECONDS), rpm: z.array(z.int()) });

/** What a smart bike measures. A ride has a series only if its bike sent some, and null for a second with none. */
export const MEASURED = ['watts', 'heartRateBpm'] as const;
export type MeasuredName = (typeof MEASURED)[number];
export type Measured = Partial<Record<MeasuredName, (number | null)[]>>;

const seriesSchema = z.array(z.nullable(wholeNumber(0, 0xfffe)));

export interface StoredRide extends Facts, Measured {
  /** Null for a second whose line is damaged. */
  rpm: (number | null)[];
}

const checksumOf = (json: string): string => crc32(json).toString(16).padStart(8, '0');

/** The line break comes first, so that a line which a power cut has torn cannot spoil the next. */
export function lineOf(fields: object): string {
  const json = JSON.stringify(fields);
  return `\n${checksumOf(json)} ${json}`;
}

function fieldsIn(line: string): Record<string, unknown> {
  const json = line.slice(9).trimEnd();
  if (!json || line.slice(0, 8) !== checksumOf(json)) return {};
  try {
    const fields: unknown = JSON.parse(json);
    return isObject(fields) ? fields : {};
  } catch {
    return {};
  }
}

/** A finished ride's last line repeats its facts, so a list needs only the end of each file. */
export const factsAtEndOf = (text: string): Facts | undefined =>
  factsSchema.safeParse(fieldsIn(text.slice(text.lastIndexOf('\n') + 1))).data;

function place(samples: (number | null)[], fromS: number, series: (number | null)[]): void {
  while (series.length < fromS) series.push(null);
  samples.forEach((value, index) => (series[fromS + index] = value));
}

/** Reads a line in each turn of the loop, since the pedals share the thread. */
export async function decode(text: string): Promise<StoredRide | 'newer' | 'damaged'> {
  // Until a ride is finished, only its first line has these. Without it, the ride has no date and can get none.
  const fields = { format: FORMAT, boot: '', uptimeMs: 0, startedAtMs: null };
  const rpm: StoredRide['rpm'] = [];
  const measured: Measured = {};
  for (const line of text.split('\n')) {
    const found = fieldsIn(line);
    if (typeof found.format === 'number' && found.format > FORMAT) return 'newer';
    Object.assign(fields, found);
    const samples = 'rpm' in found ? samplesSchema.safeParse(found).data : undefined;
    if (samples) {
      place(samples.rpm, samples.fromS, rpm);
      for (const name of MEASURED) {
        const series = name in found ? seriesSchema.safeParse(found[name]).data : undefined;
        if (series) place(series.slice(0, samples.rpm.length), samples.fromS, (measured[name] ??= []));
      }
    }
    await nextTurn();
  }
  for (const series of Object.values(measured)) place([], rpm.length, series);
  const facts = factsSchema.safeParse(fields).data;
  return facts ? { ...facts, rpm, ...measured } : 'damaged';
}

export const factsOf = ({ format, boot, uptimeMs, startedAtMs, movingMs, turns }: Facts): Facts => ({
  format,
  boot,
  uptimeMs,
  startedAtMs,
  movingMs,
  turns,
});

const SAMPLES_PER_TURN = 60;

/** Makes a file's parts from a minute of samples in each turn of the loop, since the pedals share the thread. */
export async function encodeSamples<Part>(
  { rpm }: StoredRide,
  encode: (samples: StoredRide['rpm'], fromS: number) => Part,
): Promise<Part[]> {
  const parts: Part[] = [];
  for (let fromS = 0; fromS < rpm.length; fromS += SAMPLES_PER_TURN) {
    parts.push(encode(rpm.slice(fromS, fromS + SAMPLES_PER_TURN), fromS));
    await nextTurn();
  }
  return parts;
}

import { HoloseatError } from '../../protocol/errors.js';

export interface Line {
  number: number;
  text: string;
}

const LONGEST_QUOTE = 40;
/** Beyond this, a time in milliseconds loses its microseconds. It leaves room for seconds since 1970. */
const MOST_SECONDS = 4e9;

/** The lines that hold something: not blank, not a row of empty cells, not a `#` comment. */
export function* linesOf(text: string): Generator<Line> {
  for (let start = 0, number = 1; start < text.length; number++) {
    const found = text.indexOf('\n', start);
    const end = found < 0 ? text.length : found;
    const line = text.slice(start, end);
    if (/[^\s,;|"\p{C}]/u.test(line) && !/^\s*"?#(?![A-Z/0]+[!?]|N\/A)/.test(line)) yield { number, text: line };
    start = end + 1;
  }
}

/** A line's cells, trimmed and unquoted. A space as the separator stands for any run of them. */
export function cellsOf(text: string, separator: string): string[] {
  if (separator === ' ') return text.replaceAll('"', '').trim().split(/\s+/);
  if (!text.includes('"')) return text.split(separator).map((cell) => cell.trim());
  const cells = [''];
  text.split('"').forEach((part, index) => {
    const quoted = index % 2 === 1;
    const pieces = quoted ? [part] : part.split(separator);
    cells.push(`${cells.pop()}${pieces.shift()}`);
    for (const piece of pieces) cells.push(piece);
  });
  return cells.map((cell) => cell.trim());
}

/** A decimal number with a point or a comma, or else undefined. */
export function numberIn(cell: string): number | undefined {
  return /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i.test(cell) ? Number(cell.replace(',', '.')) : undefined;
}

const UNITS_PER_SECOND = [
  [/^(s|secs?|seconds?)$/, 1],
  [/^(ms|msecs?|millis(econds?)?)$/, 1000],
  [/^([u\u00b5\u03bc]s|usecs?|micros(econds?)?)$/, 1e6],
] as const;

/** How many make a second, if the cell names a unit of time, as `s` and `[ms]` do. */
export function unitIn(cell: string): number | undefined {
  if (cell.length > LONGEST_QUOTE) return undefined;
  const name = cell.toLowerCase().replace(/^[\s"([]+|[\s")\].,;|]+$/g, '');
  return UNITS_PER_SECOND.find(([names]) => names.test(name))?.[1];
}

/** What a row of units holds for a column that it gives none. */
export const isNoUnit = (cell: string): boolean => /^[\s"([]*(:?[-\u2013\u2014]+:?[\s")\],;]*)?$/.test(cell);

export function secondsIn(cell: string, line: Line, unitsPerSecond: number): number {
  const units = numberIn(cell);
  if (cell === '') throw lineError(line, 'the time is empty; write seconds, such as 1.25');
  if (units === undefined) throw lineError(line, `${quote(cell)} is not a time; write seconds, such as 1.25`);
  const seconds = units / unitsPerSecond;
  if (Math.abs(seconds) > MOST_SECONDS) throw lineError(line, `${quote(cell)} is too large; write times in seconds`);
  return seconds;
}

/** A piece of the file, made fit for a one-line message on a terminal. */
export function quote(text: string): string {
  const short = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
  return `"${short.replaceAll('\t', ' ').replace(/[\p{C}\p{Zl}\p{Zp}]/gu, '?')}"`;
}

export const lineError = ({ number }: Line, problem: string): HoloseatError =>
  new HoloseatError('invalid', `line ${number}: ${problem}`);

import { lineError, numberIn, quote, secondsIn, unitIn, type Line } from './cells.js';
import { TRACE_HEADER, type SampleBuffer } from './trace.js';

/** The file does not say how long the contact stayed closed; this is long enough to be no glitch. */
const CLOSED_MS = 2;

/** A line's only cell, without the quotes and empty cells that a spreadsheet adds. */
function onlyCell({ text }: Line): string {
  const start = text.search(/[^\s;|"]/);
  let end = text.length;
  while (end > start && /[\s,;|"]/.test(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

function intervalMsIn(line: Line, unitsPerSecond: number): number {
  const cell = onlyCell(line);
  if (numberIn(cell) === undefined && /[\s,;|]/.test(cell)) {
    throw lineError(
      line,
      `${quote(cell)} is not one number; a trace with several columns needs the header ${TRACE_HEADER}`,
    );
  }
  const seconds = secondsIn(cell, line, unitsPerSecond);
  if (seconds < 0) throw lineError(line, `${quote(cell)} is negative; write the seconds since the pulse before`);
  return seconds * 1000;
}

/** A number that is no part of a date, a version or a word, though a unit may follow it at once. */
const LONE_NUMBER = /(?<![\p{L}\d.,:/-])(?:\d*[.,])?\d+(?![.,:/-]?\d)/gu;
const HEDGE = /^(about|around|approx(imately)?|roughly|nearly|almost|maybe|ca?|circa|est|over|under|or|so|ish)$/i;
const MOST_WORDS = 3;
/** Neighbouring intervals are within this factor of each other. */
const ALIKE = 3;

/** Whether a line above the first interval is itself one, with words added. To skip it would lose a pulse. */
function isWordyInterval({ text }: Line, firstSeconds: number): boolean {
  const [number, another] = text.matchAll(LONE_NUMBER);
  if (!number || another) return false;
  const wordsIn = (part: string): string[] => part.match(/\p{L}+/gu)?.filter((word) => !unitIn(word)) ?? [];
  const before = wordsIn(text.slice(0, number.index));
  const after = wordsIn(text.slice(number.index + number[0].length));
  const words = [...before, ...after];
  if (words.every((word) => HEDGE.test(word))) return true;
  const ratio = (numberIn(number[0]) ?? 0) / firstSeconds;
  const likeTheNext = /[.,]/.test(number[0]) && ratio > 1 / ALIKE && ratio < ALIKE;
  const atOneEnd = before.length === 0 || after.length === 0;
  return likeTheNext && atOneEnd && words.length <= MOST_WORDS;
}

/** The unit of a row of units, or of a column's name such as `Interval (ms)`. */
const unitOf = ({ text }: Line): number | undefined => unitIn(text) ?? unitIn(/[([]\p{L}+[)\]]/u.exec(text)?.[0] ?? '');

/** Reads one column of seconds between pulses as the levels of a switch that pulls its pin low. */
export function readIntervals(captions: Line[], first: Line, rest: Iterable<Line>, samples: SampleBuffer): void {
  const level = (ms: number, speed: 0 | 1): void => samples.add({ ms, speed, direction: 1 });
  const unitsPerSecond = captions.map(unitOf).findLast(Boolean) ?? 1;
  let pulseMs = intervalMsIn(first, unitsPerSecond);
  const wordy = captions.find((caption) => isWordyInterval(caption, pulseMs / 1000));
  if (wordy) {
    const fix = 'write only the seconds, or put # before a title';
    throw lineError(wordy, `${quote(wordy.text)} is neither a time nor a title; ${fix}`);
  }
  level(0, 1);
  level(pulseMs, 0);
  for (const line of rest) {
    const intervalMs = intervalMsIn(line, unitsPerSecond);
    level(pulseMs + Math.min(CLOSED_MS, intervalMs / 2), 1);
    pulseMs += intervalMs;
    level(pulseMs, 0);
  }
  level(pulseMs + CLOSED_MS, 1);
}

import { lineError, numberIn, quote, secondsIn, type Line } from './cells.js';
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

function intervalMsIn(line: Line): number {
  const cell = onlyCell(line);
  if (numberIn(cell) === undefined && /[\s,;|]/.test(cell)) {
    throw lineError(
      line,
      `${quote(cell)} is not one number; a trace with several columns needs the header ${TRACE_HEADER}`,
    );
  }
  const seconds = secondsIn(cell, line);
  if (seconds < 0) throw lineError(line, `${quote(cell)} is negative; write the seconds since the pulse before`);
  return seconds * 1000;
}

/** Reads one column of seconds between pulses as the levels of a switch that pulls its pin low. */
export function readIntervals(first: Line, rest: Iterable<Line>, samples: SampleBuffer): void {
  const level = (ms: number, speed: 0 | 1): void => samples.add({ ms, speed, direction: 1 });
  let pulseMs = intervalMsIn(first);
  level(0, 1);
  level(pulseMs, 0);
  for (const line of rest) {
    const intervalMs = intervalMsIn(line);
    level(pulseMs + Math.min(CLOSED_MS, intervalMs / 2), 1);
    pulseMs += intervalMs;
    level(pulseMs, 0);
  }
  level(pulseMs + CLOSED_MS, 1);
}

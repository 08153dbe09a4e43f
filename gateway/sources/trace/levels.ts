import type { SensorKind } from '../../core/cadence/sensor.js';
import { cellsOf, isNoUnit, lineError, numberIn, quote, secondsIn, unitIn, type Line } from './cells.js';
import { TRACE_COLUMNS, TRACE_HEADER, type SampleBuffer } from './trace.js';

export interface Header {
  line: Line;
  separator: string;
  names: string[];
}

const SEPARATORS = [',', ';', '\t', '|', ' '];
const LEVEL_WORDS = new Map([
  ['false', 0],
  ['true', 1],
]);

/** Reads a line as the header, if it names the time and speed columns. */
export function headerIn(line: Line): Header | undefined {
  const text = line.text.toLowerCase().replace(/ ?[([]s[)\]]/, '');
  for (const separator of SEPARATORS) {
    const names = cellsOf(text, separator);
    // With spaces for separators, a title that happens to hold both words would pass for a header.
    if (separator === ' ' && names.length > TRACE_COLUMNS.length) continue;
    if (names.includes('time') && names.includes('speed')) return { line, separator, names };
  }
  return undefined;
}

function checkNames({ line, names }: Header): void {
  const twice = TRACE_COLUMNS.find((name) => names.indexOf(name) !== names.lastIndexOf(name));
  if (twice) throw lineError(line, `there are two ${twice} columns; remove one`);
  const other = names.find((name) => name && name !== 'time' && name !== 'speed');
  if (other === undefined || names.includes('direction')) return;
  throw lineError(line, `there is a ${quote(other)} column but no direction; the header must be ${TRACE_HEADER}`);
}

function levelIn(cell: string, name: string, line: Line): 0 | 1 {
  const level = numberIn(cell) ?? LEVEL_WORDS.get(cell.toLowerCase());
  if (level === 0 || level === 1) return level;
  throw lineError(line, `${name} is ${cell ? quote(cell) : 'empty'}; write the pin's level, 0 or 1`);
}

/** Reads the rows under a header, of which the first may give units. A trace with no direction levels is from a reed switch. */
export function readLevels(header: Header, lines: Iterable<Line>, samples: SampleBuffer): SensorKind {
  checkNames(header);
  const { names, separator } = header;
  const columns = TRACE_COLUMNS.map((name) => names.indexOf(name));
  const width = names.findLastIndex(Boolean) + 1;
  let kind: SensorKind | undefined;
  let unitsPerSecond: number | undefined;
  let [lastSeconds, lastTime] = [-Infinity, ''];
  for (const line of lines) {
    const cells = cellsOf(line.text, separator);
    if (cells.findLastIndex(Boolean) >= width) {
      throw lineError(line, `${quote(line.text)} has more cells than the header; write decimals with a point`);
    }
    const [time = '', speed = '', direction = ''] = columns.map((column) => cells[column]);
    if (unitsPerSecond === undefined) {
      const hasLevel = numberIn(speed) !== undefined || LEVEL_WORDS.has(speed.toLowerCase());
      const unit = isNoUnit(time) ? 1 : unitIn(time);
      unitsPerSecond = unit ?? 1;
      if (unit && !hasLevel) continue;
    }
    const seconds = secondsIn(time, line, unitsPerSecond);
    if (seconds < lastSeconds) {
      throw lineError(line, `time goes back from ${quote(lastTime)} to ${quote(time)}; put the rows in time order`);
    }
    [lastSeconds, lastTime] = [seconds, time];
    kind ??= direction ? 'tle4966' : 'reed';
    if (kind === 'reed' && direction) {
      throw lineError(line, `direction is ${quote(direction)} but empty in the first row; fill in every row or none`);
    }
    samples.add({
      ms: seconds * 1000,
      speed: levelIn(speed, 'speed', line),
      direction: kind === 'reed' ? 1 : levelIn(direction, 'direction', line),
    });
  }
  if (!kind) throw lineError(header.line, 'the header has no rows under it; add the starting state and the edges');
  return kind;
}

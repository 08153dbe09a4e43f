import { decodeText } from '../../platform/text.js';
import { HoloseatError } from '../../protocol/errors.js';
import { isNoUnit, lineError, quote, unitIn, type Line } from './cells.js';
import { traceLines } from './fence.js';
import { readIntervals } from './intervals.js';
import { headerIn, readLevels } from './levels.js';
import { SampleBuffer, TRACE_HEADER, type Trace } from './trace.js';

const FORMS = `a trace has the header ${TRACE_HEADER}, or is one column of seconds between pulses`;

function countLines(text: string): number {
  let count = 1;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** A title, a column's name or a spreadsheet's `sep=` line. A mistyped number, `NaN` or `#DIV/0!` is none of them. */
const isCaption = ({ text }: Line): boolean =>
  /\p{L}{2}/u.test(text) && !/^\W*(nan|inf(inity)?)\W*$|^[\s"]*#/i.test(text);

/** A caption that was meant as the header, so what follows it is not seconds between pulses. */
const namesColumns = ({ text }: Line): boolean =>
  /^[\s"]*time(stamp)?\W*$/i.test(text) || (/speed/i.test(text) && /direction/i.test(text));

/** Reads and checks a whole trace in either form. */
export function parseTrace(bytes: Uint8Array): Trace {
  // Only a title can hold anything but ASCII, so its code page does not matter.
  const text = decodeText(bytes, { lossy: true });
  const lines = traceLines(text);
  const captions: Line[] = [];
  let caption: Line | undefined;
  for (const line of lines) {
    const header = headerIn(line);
    if (header) {
      const samples = new SampleBuffer(countLines(text));
      return { kind: readLevels(header, lines, samples), samples };
    }
    const isUnit = unitIn(line.text) !== undefined || (caption !== undefined && isNoUnit(line.text));
    if (!isUnit && !isCaption(line)) {
      if (caption && namesColumns(caption)) break;
      const samples = new SampleBuffer(2 * countLines(text) + 1);
      readIntervals(captions, line, lines, samples);
      return { kind: 'reed', samples };
    }
    captions.push(line);
    if (!isUnit || !caption) caption = line;
  }
  if (caption) throw lineError(caption, `${quote(caption.text)} does not begin a trace; ${FORMS}`);
  throw new HoloseatError('invalid', `the file is empty; ${FORMS}`);
}

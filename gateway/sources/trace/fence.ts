import { lineError, linesOf, quote, type Line } from './cells.js';

const FENCE = /^[ \t]*(```|~~~)/m;
const ROW_OF_NUMBERS = /^[\s"]*\.?\d[\d\s.,;"e+-]*$/i;

/** The lines of a trace. In Markdown those are the code block's, and the prose around it is left out. */
export const traceLines = (text: string): Generator<Line> => (FENCE.test(text) ? fenced(linesOf(text)) : linesOf(text));

function* fenced(lines: Iterable<Line>): Generator<Line> {
  let fences = 0;
  for (const line of lines) {
    if (FENCE.test(line.text)) {
      if (++fences > 2) throw lineError(line, 'a second code block begins; keep only the one with the trace');
    } else if (fences === 1) yield line;
    else if (ROW_OF_NUMBERS.test(line.text)) {
      throw lineError(line, `${quote(line.text)} is outside the code block; put the whole trace inside it`);
    }
  }
}

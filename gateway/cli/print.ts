const CLEAR_LINE = '\r\x1b[K';

let liveLine = '';

/** In a terminal, replaces the bottom line, which always shows the present. */
export function showLive(line: string): void {
  liveLine = line;
  process.stdout.write(CLEAR_LINE + line.slice(0, (process.stdout.columns || 80) - 1));
}

/** Prints a line that stays, above the live one. */
export function printLine(line: string): void {
  console.log(liveLine ? CLEAR_LINE + line : line);
  if (liveLine) showLive(liveLine);
}

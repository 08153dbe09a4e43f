export const CLEAR_LINE = '\r\x1b[K';

/** Prints a line that stays, in place of the live one. */
export function printLine(line: string): void {
  console.log(process.stdout.isTTY ? CLEAR_LINE + line : line);
}

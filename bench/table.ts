export type Row = [figure: string, holoseat: number, baseline: number, aim?: string];

function shown(value: number): string {
  if (Number.isNaN(value)) return '-';
  return value === Infinity ? 'never' : String(Number(value.toPrecision(value < 1000 ? 3 : 5)));
}

const line = (figure: string, ours: string, baseline: string, aim = ''): string =>
  `  ${figure.padEnd(38)}${ours.padStart(9)}${baseline.padStart(10)}  ${aim}`.trimEnd();

export function printTable(rows: readonly Row[]): void {
  console.log(line('', 'Holoseat', 'baseline', 'at most'));
  for (const [figure, ours, baseline, aim] of rows) console.log(line(figure, shown(ours), shown(baseline), aim));
}

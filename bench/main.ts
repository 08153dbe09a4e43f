// Prints each measured figure beside its baseline. Name sections as arguments to run only those.
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { measureHistory } from './history.js';
import { atRest, edgeToUsbMs, launchMs, underLoad } from './live/scenes.js';
import { measureReplay } from './replay.js';
import { REED_SECTION } from './rides/reeds.js';
import { ORIGINAL_FIRMWARE, scoreRides, type RideFigures } from './rides/score.js';
import { WIRELESS_SECTION, WIRELESS_VS_WIRED_SECTION } from './rides/wireless.js';
import { measureSteering } from './steering.js';
import { printTable, type Row } from './table.js';

const RIDE_AIMS: Readonly<Record<keyof RideFigures, number>> = {
  startMs: 115,
  stopMs: 45,
  reverseMs: 110,
  settleMs: 120,
  errorRpm: 0.6,
  dropouts: 0,
  falsePresses: 12,
  stuck: 0,
};

const SECTIONS: Record<string, { baseline: string; needsRig?: true; rows(): Row[] | Promise<Row[]> }> = {
  rest: {
    baseline: 'a bare program on the same libraries, as far as the UART',
    needsRig: true,
    async rows() {
      const [ours, bare] = [await atRest('gateway'), await atRest('bare')];
      return [
        ['edge to UART, median ms', ours.medianMs, bare.medianMs, 'baseline + 1.5'],
        ['edge to UART, p99 ms', ours.p99Ms, bare.p99Ms],
        ['edge to USB report, median ms', (await edgeToUsbMs('hid')).key, bare.medianMs, '2.5'],
        ['RSS at rest, MiB', ours.rssMiB, bare.rssMiB, '90'],
        ['CPU at rest, % of a core', ours.cpuPercent, bare.cpuPercent, '0.5'],
      ];
    },
  },
  xbox: {
    baseline: 'the default mode',
    needsRig: true,
    async rows() {
      const [xbox, hid] = [await edgeToUsbMs('xbox'), await edgeToUsbMs('hid')];
      return [
        ['edge to USB report, key, median ms', xbox.key, hid.key, 'baseline'],
        ['edge to USB report, pad, median ms', xbox.pad, hid.pad, 'baseline'],
      ];
    },
  },
  load: {
    baseline: 'the bare program, also on one core with 60 clients and a REST flood',
    needsRig: true,
    async rows() {
      const [ours, bare] = [await underLoad('gateway'), await underLoad('bare')];
      return [
        ['edge to UART, median ms', ours.medianMs, bare.medianMs],
        ['edge to UART, p99 ms', ours.p99Ms, bare.p99Ms, 'baseline / 2'],
        ['lost edges', ours.lostEdges, bare.lostEdges, '0'],
        ['key flickers', ours.flickers, bare.flickers, '0'],
        ['peak RSS, MiB', ours.peakMiB, bare.peakMiB, '120'],
        ['requests a second', ours.requestsPerS, bare.requestsPerS],
      ];
    },
  },
  launch: {
    baseline: 'a program that loads only onoff and serialport',
    needsRig: true,
    async rows() {
      const { gateway, minimal } = await launchMs();
      return [['launch to first key, ms', gateway, minimal, 'baseline x 1.5']];
    },
  },
  replay: {
    baseline: 'a program that reads the same file into numbers',
    rows: () =>
      measureReplay().flatMap(({ hours, replay, baseline }): Row[] => [
        [`${hours} h ride, seconds`, replay.seconds, baseline.seconds, hours > 1 ? 'linear' : ''],
        [`${hours} h ride, peak MiB`, replay.peakMiB, baseline.peakMiB, hours > 1 ? 'linear' : ''],
      ]),
  },
  rides: {
    baseline: 'the original firmware, quoted',
    rows() {
      const { holoseat, firstEdge } = scoreRides();
      const figures = Object.keys(RIDE_AIMS) as (keyof RideFigures)[];
      return [
        ...figures.map((figure): Row => [
          figure,
          holoseat[figure],
          ORIGINAL_FIRMWARE[figure],
          String(RIDE_AIMS[figure]),
        ]),
        ['of startMs, until the first edge', firstEdge.startMs, NaN],
        ['of reverseMs, until the first edge', firstEdge.reverseMs, NaN],
      ];
    },
  },
  reeds: REED_SECTION,
  wireless: WIRELESS_SECTION,
  'wireless-wired': WIRELESS_VS_WIRED_SECTION,
  history: {
    baseline: 'a unit with no rides, against 3,000 of an hour; for the list, with 30',
    async rows() {
      const { none, few, many, exportedMiB, unexportedMiB } = await measureHistory();
      return [
        ['start-up, ms', many.startMs, none.startMs, 'baseline + 5%'],
        ['RSS, MiB', many.rssMiB, none.rssMiB, 'baseline + 5%'],
        ['first page of the list, ms', many.listMs, few.listMs, 'baseline x 2'],
        ['RSS after 40 downloads, MiB', exportedMiB, unexportedMiB, 'baseline + 5%'],
      ];
    },
  },
  steering: {
    baseline: 'steering off',
    async rows() {
      const { steeringUs, baselineUs } = await measureSteering();
      return [['one HID state with pad and lean, µs', steeringUs, baselineUs]];
    },
  },
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
console.log(`${cpus().length} x ${cpus()[0]?.model}, Node ${process.version}`);
const hasRig = process.getuid?.() === 0 && cpus().length > 1;
if (hasRig) execFileSync('taskset', ['--all-tasks', '--pid', '1', String(process.pid)]);

for (const name of names) {
  const section = SECTIONS[name];
  if (!section) {
    console.error(`bench: unknown section "${name}"; use any of ${Object.keys(SECTIONS).join(', ')}`);
    process.exit(1);
  }
  console.log(`\n${name}; the baseline is ${section.baseline}`);
  if (section.needsRig && !hasRig) console.log('  skipped: it needs root, for the stand-in sysfs, and two cores');
  else printTable(await section.rows());
}
process.exit();

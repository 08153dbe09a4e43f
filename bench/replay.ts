import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { TRACE_HEADER } from '../gateway/sources/trace/trace.js';
import { makeRide } from './rides/ride.js';

export interface Cost {
  seconds: number;
  peakMiB: number;
}

export interface ReplayFigures {
  hours: number;
  rows: number;
  replay: Cost;
  /** A bare program that reads the same file and turns its cells into numbers. */
  baseline: Cost;
}

const PROGRAM = fileURLToPath(new URL('../dist/bin/holoseat.js', import.meta.url));
const BASELINE = `require('fs').readFileSync(process.argv[1], 'utf8').split('\\n').forEach((row) => row.split(',').map(Number))`;
// Linux carries a parent's maxRSS over into its child, so the child reads its own high-water mark instead.
const REPORT_PEAK = `import fs from 'node:fs'; process.on('exit', () => fs.writeSync(2, fs.readFileSync('/proc/self/status')))`;

/** Writes the sprint ride over and over until it lasts `hours`, and gives the number of rows. */
function writeRide(path: string, hours: number): number {
  const { samples } = makeRide('sprint', 1);
  const rideMs = samples.at(-1)?.ms ?? Infinity;
  const repeats = Math.ceil((hours * 3_600_000) / rideMs);
  writeFileSync(path, `${TRACE_HEADER}\n`);
  for (let repeat = 0; repeat < repeats; repeat++) {
    const timeOf = (ms: number): string => ((repeat * (rideMs + 1) + ms) / 1000).toFixed(6);
    appendFileSync(path, samples.map(({ ms, speed, direction }) => `${timeOf(ms)},${speed},${direction}\n`).join(''));
  }
  return repeats * samples.length;
}

function costOf(args: string[]): Cost {
  const startMs = performance.now();
  const { status, stderr } = spawnSync(
    process.execPath,
    ['--import', `data:text/javascript,${encodeURIComponent(REPORT_PEAK)}`, ...args],
    { stdio: ['ignore', 'ignore', 'pipe'], encoding: 'utf8' },
  );
  const seconds = (performance.now() - startMs) / 1000;
  const peakKiB = /VmHWM:\s*(\d+)/.exec(stderr)?.[1];
  if (status !== 0 || !peakKiB) throw new Error(`the replay benchmark failed: ${stderr.split('\n')[0]}`);
  return { seconds, peakMiB: Number(peakKiB) / 1024 };
}

/** The time and peak memory of the built `holoseat replay --json`, for an hour's ride and for ten times that. */
export function measureReplay(): ReplayFigures[] {
  const folder = mkdtempSync(join(tmpdir(), 'holoseat-bench-'));
  const path = join(folder, 'ride.csv');
  try {
    return [1, 10].map((hours) => ({
      hours,
      rows: writeRide(path, hours),
      replay: costOf([PROGRAM, 'replay', path, '--json']),
      baseline: costOf(['-e', BASELINE, path]),
    }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

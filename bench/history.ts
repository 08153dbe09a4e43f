import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { FORMAT, lineOf } from '../gateway/features/ride/format.js';
import { memoryMiB } from './live/usage.js';

const LAUNCHER = fileURLToPath(new URL('../scripts/launch', import.meta.url));
const PROGRAM = fileURLToPath(new URL('../dist/bin/holoseat.js', import.meta.url));
const STARTS = 7;
const LISTS = 15;
const DOWNLOADS = 20;

export interface HistoryFigures {
  startMs: number;
  rssMiB: number;
  listMs: number;
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
const idOf = (serial: number): string => `${String(serial).padStart(6, '0')}-abcdef`;

function storeHours(dataDir: string, count: number): void {
  const facts = { format: FORMAT, boot: '', uptimeMs: 0, startedAtMs: Date.now(), movingMs: 3_600_000, turns: 4800 };
  const rpm = Array.from({ length: 50 }, (_, second) => 75 + (second % 11));
  const lines = Array.from({ length: 72 }, (_, line) => lineOf({ movingMs: 0, turns: 0, fromS: line * 50, rpm }));
  const text = lineOf(facts) + lines.join('') + lineOf(facts);
  for (let serial = 1; serial <= count; serial++) {
    const shelf = join(dataDir, '.rides', String(Math.floor(serial / 100)));
    mkdirSync(shelf, { recursive: true });
    writeFileSync(join(shelf, `${idOf(serial)}.ride`), text);
  }
}

interface Unit {
  startMs: number;
  rssMiB: () => number;
  /** Gives the time that the answer took. */
  get: (path: string) => Promise<number>;
}

async function withUnit<T>(dataDir: string, use: (unit: Unit) => Promise<T>): Promise<T> {
  const beganMs = performance.now();
  const args = ['--tuned', process.execPath, PROGRAM, 'serve', '--simulate', '--port', '0', '--data-dir', dataDir];
  const child = spawn(LAUNCHER, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  try {
    const url = await new Promise<string>((resolve, reject) => {
      child.stdout.on('data', (text: Buffer) => {
        const found = /is at (\S+)\n/.exec(String(text))?.[1];
        if (found) resolve(found);
      });
      child.on('exit', () => reject(new Error('the gateway did not start')));
    });
    return await use({
      startMs: performance.now() - beganMs,
      rssMiB: () => memoryMiB(child.pid ?? 0, 'VmRSS'),
      async get(path) {
        const askedMs = performance.now();
        const response = await fetch(url + path);
        await response.arrayBuffer();
        if (!response.ok) throw new Error(`${path} answers ${response.status}`);
        return performance.now() - askedMs;
      },
    });
  } finally {
    child.kill('SIGKILL');
    await exited;
  }
}

async function oneStart({ startMs, rssMiB, get }: Unit): Promise<HistoryFigures> {
  await sleep(300);
  const figures = { startMs, rssMiB: rssMiB() };
  const listsMs: number[] = [];
  while (listsMs.length < LISTS) listsMs.push(await get('/api/rides'));
  return { ...figures, listMs: median(listsMs) };
}

/** RSS after many requests for `paths`, once the garbage has had time to go. */
const rssAfter =
  (paths: string[]) =>
  async (unit: Unit): Promise<number> => {
    for (let round = 0; round < DOWNLOADS; round++) for (const path of paths) await unit.get(path);
    await sleep(40_000);
    return unit.rssMiB();
  };

/** Figures for units with no, 30 and 3,000 one-hour rides, which take turns at starting. */
export async function measureHistory(): Promise<
  Record<'none' | 'few' | 'many', HistoryFigures> & { exportedMiB: number; unexportedMiB: number }
> {
  const folder = mkdtempSync(join(tmpdir(), 'holoseat-bench-'));
  const unitWith = (count: number): { dataDir: string; runs: HistoryFigures[] } => {
    const dataDir = join(folder, String(count));
    storeHours(dataDir, count);
    return { dataDir, runs: [] };
  };
  const figuresOf = ({ runs }: { runs: HistoryFigures[] }): HistoryFigures => ({
    // Other work on the machine only ever adds to it.
    startMs: Math.min(...runs.map(({ startMs }) => startMs)),
    rssMiB: median(runs.map(({ rssMiB }) => rssMiB)),
    listMs: median(runs.map(({ listMs }) => listMs)),
  });
  try {
    const [none, few, many] = [unitWith(0), unitWith(30), unitWith(3000)];
    for (let round = 0; round < STARTS; round++)
      for (const { dataDir, runs } of [none, few, many]) runs.push(await withUnit(dataDir, oneStart));
    const [exportedMiB, unexportedMiB] = await Promise.all([
      withUnit(few.dataDir, rssAfter([`/api/rides/${idOf(1)}/fit`, `/api/rides/${idOf(1)}/csv`])),
      withUnit(none.dataDir, rssAfter(['/api/ride', '/api/health'])),
    ]);
    return { none: figuresOf(none), few: figuresOf(few), many: figuresOf(many), exportedMiB, unexportedMiB };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

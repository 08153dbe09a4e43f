import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

/** `VmRSS` is the resident memory now, `VmHWM` its peak. */
export const memoryMiB = (pid: number, field: 'VmRSS' | 'VmHWM'): number =>
  Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024;

const cpuNs = (pid: number): number =>
  readdirSync(`/proc/${pid}/task`).reduce(
    (sum, task) => sum + parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8')),
    0,
  );

/** The share of one core that all of a process's threads use over the next `forMs`. */
export async function cpuPercent(pid: number, forMs: number): Promise<number> {
  const beforeNs = cpuNs(pid);
  await sleep(forMs);
  return (cpuNs(pid) - beforeNs) / (forMs * 1e4);
}

import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../support/until.js';

/** V8 hands freed pages back from a helper thread. */
const UNMAP_MS = 2000;

export const rssMiBOf = ({ child }) =>
  /VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] / 1024;

/** Left alone, each thread lets garbage gather for minutes, so only what a collection leaves can show a leak. */
export async function collectedMemoryOf(gateway) {
  const from = gateway.output.length;
  const answers = () => [...gateway.output.slice(from).matchAll(/live bytes (\d+)\n/g)];
  gateway.child.kill('SIGURG');
  await until(() => answers().length === 2, 'both threads to collect their garbage');
  await sleep(UNMAP_MS);
  return { rssMiB: rssMiBOf(gateway), liveMiB: answers().reduce((sum, [, bytes]) => sum + bytes / 2 ** 20, 0) };
}

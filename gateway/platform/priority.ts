import { readdirSync } from 'node:fs';
import { getPriority, setPriority } from 'node:os';

const NICER_BY = 10;
const NICEST = 19;

const nicer = (): number => Math.min(getPriority() + NICER_BY, NICEST);

const otherThreads = (): number[] =>
  readdirSync('/proc/self/task')
    .map(Number)
    .filter((id) => id !== process.pid);

function isLowered(thread: number): boolean {
  try {
    return getPriority(thread) > getPriority(process.pid);
  } catch {
    // It has just ended.
    return false;
  }
}

/**
 * V8's helper thread compiles for the network thread too, for milliseconds at a time, and starts with the pedal thread's
 * priority. Call this first of all, while Node's helpers are the only other threads.
 */
export function lowerHelpers(): void {
  if (process.platform !== 'linux' || !process.env.HOLOSEAT_IDLE_NETWORK) return;
  for (const id of otherThreads()) setPriority(id, nicer());
}

/**
 * Makes the calling thread give way to the pedal thread. Only Linux gives each thread its own priority.
 *
 * A nicer thread still finishes its time slice before an edge is read; one in the idle class does not. But that gives
 * way to every other program too, unless the gateway has a control group to itself, so only the service asks for it.
 *
 * The helpers join it there. The pedal thread may need a lock that the caller holds, and must not wait out a compilation.
 */
export async function giveWay(): Promise<void> {
  if (process.platform !== 'linux') return;
  setPriority(nicer());
  if (!process.env.HOLOSEAT_IDLE_NETWORK) return;
  const { spawnSync } = await import('node:child_process');
  // Node has no call for it. Without chrt, the nice value has to do.
  const script = 'for thread; do chrt --idle --pid 0 "$thread"; done';
  spawnSync('sh', ['-c', script, 'sh', ...otherThreads().filter(isLowered).map(String)], { stdio: 'inherit' });
}

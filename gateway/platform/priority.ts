import { readdirSync, readlinkSync } from 'node:fs';
import { getPriority, setPriority } from 'node:os';
import { basename } from 'node:path';

const NICER_BY = 10;
const NICEST = 19;

const nicer = (): number => Math.min(getPriority() + NICER_BY, NICEST);

/**
 * V8's helper thread compiles for the network thread too, for milliseconds at a time, and starts with the pedal thread's
 * priority. Call this first of all, while Node's helpers are the only other threads.
 */
export function lowerHelpers(): void {
  if (process.platform !== 'linux' || !process.env.HOLOSEAT_IDLE_NETWORK) return;
  for (const id of readdirSync('/proc/self/task').map(Number)) if (id !== process.pid) setPriority(id, nicer());
}

/**
 * Makes the calling thread give way to the pedal thread. Only Linux gives each thread its own priority.
 *
 * A nicer thread still finishes its time slice before an edge is read; one in the idle class does not. But that gives
 * way to every other program too, unless the gateway has a control group to itself, so only the service asks for it.
 */
export async function giveWay(): Promise<void> {
  if (process.platform !== 'linux') return;
  setPriority(nicer());
  if (!process.env.HOLOSEAT_IDLE_NETWORK) return;
  const { spawnSync } = await import('node:child_process');
  // Node has no call for it. Without chrt, the nice value has to do.
  spawnSync('chrt', ['--idle', '--pid', '0', basename(readlinkSync('/proc/thread-self'))], { stdio: 'inherit' });
}

import { readdirSync, readFileSync } from 'node:fs';

/** Where machine.dtsi puts the registers. */
const CONTROL = 0x7fc20c90;
const MODE = CONTROL + 4;
const FEED = 1;
const COUNTS_AND_RESETS = 0b11;
const INTERVAL_SHIFT = 3;
const INTERVALS_S = [0.5, 1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16];
const AS_U_BOOT_LEAVES_IT = (INTERVALS_S.indexOf(16) << INTERVAL_SHIFT) | COUNTS_AND_RESETS;
const POLL_MS = 250;

/** The host's time, less what a process's busiest thread has spent waiting for a core. */
function unhinderedMs(pid) {
  const waitsNs = readdirSync(`/proc/${pid}/task`).map((thread) => {
    try {
      return Number(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8').split(' ')[1]);
    } catch {
      // The thread has ended.
      return 0;
    }
  });
  return performance.now() - Math.max(...waitsNs) / 1e6;
}

/**
 * Plays the GR8's watchdog for the QEMU with that `pid`, until it fires or the returned function is called. `onReset`
 * gets 'restart' after the shortest interval, which is how Linux restarts the board, and otherwise 'watchdog'.
 */
export function playWatchdog(memory, pid, slack, onReset) {
  memory.writeWord(MODE, AS_U_BOOT_LEAVES_IT);
  let fedMs = unhinderedMs(pid);
  const timer = setInterval(() => {
    const mode = memory.readWord(MODE);
    const isArmed = (mode & COUNTS_AND_RESETS) === COUNTS_AND_RESETS;
    const nowMs = unhinderedMs(pid);
    if (!isArmed || memory.readWord(CONTROL) & FEED) {
      memory.writeWord(CONTROL, 0);
      fedMs = nowMs;
      return;
    }
    const interval = (mode >> INTERVAL_SHIFT) & 0xf;
    const isRestart = interval === 0;
    if (nowMs - fedMs < INTERVALS_S[interval] * 1000 * (isRestart ? 1 : slack)) return;
    clearInterval(timer);
    onReset(isRestart ? 'restart' : 'watchdog');
  }, POLL_MS);
  return () => clearInterval(timer);
}

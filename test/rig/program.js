// @ts-check
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

/** CLOCK_MONOTONIC in ms: the clock of every `monotonicMs` in the rig, and the same in every process. */
export const monotonicMs = () => Number(process.hrtime.bigint()) / 1e6;

/**
 * Starts one of the rig's C programs (see control.h). If it dies by itself, so does the test.
 * @param {string} path
 * @param {string[]} args
 * @param {(name: string, monotonicMs: number, fields: string[]) => void} onEvent
 */
export function startProgram(path, args, onEvent) {
  const child = spawn(path, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  /** @type {(() => void)[]} */
  const waiting = [];
  let stopping = false;
  createInterface({ input: child.stdout }).on('line', (line) => {
    const [name = '', ns, ...fields] = line.split(' ');
    onEvent(name, Number(ns) / 1e6, fields);
    if (name === 'done') waiting.shift()?.();
  });
  const closed = new Promise((resolve) => child.on('close', resolve));
  child.on('exit', (code, signal) => {
    if (!stopping) throw new Error(`${path} ended by itself (${signal ?? code})`);
  });
  return {
    pid: /** @type {number} */ (child.pid),
    /** @type {(name: string, ...values: (string | number)[]) => Promise<void>} Settles once it has taken effect. */
    command: (name, ...values) =>
      new Promise((resolve) => {
        if (stopping) return resolve();
        waiting.push(resolve);
        child.stdin.write(`${name} ${values.join(' ')}\n`);
      }),
    async stop() {
      stopping = true;
      child.stdin.end();
      await closed;
    },
  };
}

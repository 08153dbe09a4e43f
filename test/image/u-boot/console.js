import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';

/** Only ends a failing test. */
const LIMIT_MS = 10 * 60_000;
/** U-Boot's last words, when it starts Linux, restarts or gives up. */
const END = /Starting kernel|Transferring control to Linux|resetting \.\.\.|Please RESET the board/;

/** The names and values in a file of NAME=VALUE lines. */
export function assignments(path) {
  const lines = readFileSync(path, 'utf8').matchAll(/^(\w+)=(['"]?)(.*)\2$/gm);
  return Object.fromEntries([...lines].map(([, name, , value]) => [name, value]));
}

export const layout = assignments('rootfs/board/layout.sh');

/** Runs a program that is or emulates U-Boot, and gives what U-Boot printed until its end. */
export async function consoleOf(program, args, cwd) {
  const child = spawn(program, args, { cwd, timeout: LIMIT_MS, killSignal: 'SIGKILL' });
  let text = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (part) => {
      text += part.replaceAll('\r', '');
      if (END.test(text)) child.kill('SIGKILL');
    });
  }
  await once(child, 'close');
  return text;
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './folder.js';
import { until } from './until.js';

/** A pty at `path` until `unplug` or the end of `t`. `heard` and `reply` are the streams of its far end. */
export async function openPty(t, path = join(tempFolder(), 'tty')) {
  const socat = spawn('socat', [`pty,link=${path},rawer`, 'stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
  const gone = once(socat, 'exit');
  const unplug = () => (socat.kill(), gone);
  t.teardown(unplug);
  // A reply may be on its way when the plug is pulled.
  socat.stdin.on('error', () => {});
  await until(() => existsSync(path));
  return { path, heard: socat.stdout, reply: socat.stdin, unplug };
}

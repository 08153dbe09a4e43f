// The program behind holoseat-bluetooth.socket. A gateway that has no such unit starts it with --child.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { notifySystemd } from '../platform/systemd.js';
import { h4Channel } from '../sources/bluetooth/program/h4.js';
import { kernelChannel } from '../sources/bluetooth/program/kernel.js';
import { BluetoothService } from '../sources/bluetooth/program/service.js';

const SYSTEMD_SOCKET_FD = 3;
/** Longer than the gateway waits between attempts. */
const IDLE_MS = 15_000;

const h4Path = process.env.HOLOSEAT_BLUETOOTH_H4;
const service = new BluetoothService(h4Path ? h4Channel(h4Path) : kernelChannel);
const stop = (): void => void service.stop().finally(() => process.exit(0));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, stop);

if (process.argv.includes('--child')) {
  // Only this user may enter the folder.
  const folder = mkdtempSync(join(tmpdir(), 'holoseat-bluetooth-'));
  const path = join(folder, 'socket');
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  service.server.listen(path, () => process.stdout.write(path));
  process.stdin.on('end', stop).resume();
} else {
  service.server.listen({ fd: SYSTEMD_SOCKET_FD }, notifySystemd);
  service.whenIdle(IDLE_MS, stop);
}

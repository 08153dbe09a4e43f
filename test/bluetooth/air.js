// BlueZ's btvirt, in the guest that guest/build made: Bluetooth LE controllers that hear each other.
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { until } from '../support/until.js';

const GUEST = fileURLToPath(new URL('../../build/bluetooth', import.meta.url));
const FIRST_FD = 3;

/** Cuts a stream of H4 into packets. Each type has its length at a place of its own. */
export function packetSplitter(onPacket) {
  let bytes = Buffer.alloc(0);
  const length = () => {
    if (bytes[0] === 1) return 4 + bytes[3];
    return bytes[0] === 4 ? 3 + bytes[2] : 5 + bytes[3] + 256 * bytes[4];
  };
  return (more) => {
    bytes = Buffer.concat([bytes, more]);
    while (length() <= bytes.length) {
      const packet = bytes.subarray(0, length());
      bytes = bytes.subarray(packet.length);
      onPacket(packet);
    }
  };
}

function controllerOn(stream) {
  const controller = new EventEmitter();
  controller.write = (packet) => stream.write(packet);
  stream.on('error', () => {});
  stream.on(
    'data',
    packetSplitter((packet) => controller.emit('data', packet)),
  );
  return controller;
}

/** That many controllers, until `t` ends. Each has `write(packet)`, and emits whole packets as 'data'. */
export async function startAir(t, count) {
  const numbers = Array.from({ length: count }, (_, index) => index);
  const qemuArguments = [
    ['-nodefaults', '-no-reboot', '-accel', 'tcg', '-m', '192', '-display', 'none', '-serial', 'stdio'],
    ['-kernel', 'vmlinux', '-initrd', 'initramfs'],
    ['-append', `console=ttyS0 quiet panic=-1 cryptomgr.notests no_timer_check mitigations=off CONTROLLERS=${count}`],
    ['-device', 'virtio-serial'],
    ...numbers.map((n) => [
      '-chardev',
      `socket,id=c${n},fd=${FIRST_FD + n}`,
      '-device',
      `virtserialport,chardev=c${n}`,
    ]),
  ].flat();
  const qemu = spawn('setpriv', ['--pdeathsig', 'KILL', 'qemu-system-x86_64', ...qemuArguments], {
    cwd: GUEST,
    stdio: ['ignore', 'pipe', 'inherit', ...numbers.map(() => 'pipe')],
  });
  t.teardown(async () => qemu.kill('SIGKILL') && (await once(qemu, 'close')));
  let log = '';
  qemu.stdout.on('data', (text) => (log += text));
  const isOnTheAir = () => {
    if (qemu.exitCode !== null) throw new Error(`btvirt's guest ended by itself:\n${log}`);
    // btvirt says this as it makes each controller.
    return log.split('Request for').length > count;
  };
  await until(isOnTheAir, "btvirt's guest to boot", 300_000);
  return qemu.stdio.slice(FIRST_FD).map(controllerOn);
}

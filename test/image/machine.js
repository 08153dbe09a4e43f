import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startFeather } from '../rig/feather.js';
import { tempFolder } from '../support/folder.js';
import { until } from '../support/until.js';
import { connectPins } from './pins.js';

export const OUTPUT = 'build/test-image';
/** Only ends a failing test. Emulation on a busy machine is many times slower than the board. */
const LIMIT_MS = 15 * 60_000;

/** The memory that guest/flash-then-init sets aside for the simulated NAND. */
export const NAND_MIB = 544;

const KERNEL_OPTIONS = [
  'console=ttyS0 quiet panic=1 rdinit=/flash-then-init',
  `mem=${256 + NAND_MIB}M vmalloc=128M`,
  // Leaves the name ttyS1 free for the Feather's adapter.
  '8250.nr_uarts=1',
  `systemd.default_timeout_start_sec=${LIMIT_MS}ms`,
];

/** As `until`, at a pace that leaves the guest time to work. A probe that throws is tried again. */
export async function eventually(what, probe, limitMs = LIMIT_MS) {
  let lastError;
  const patient = async () => {
    try {
      return (await probe()) || sleep(1000);
    } catch (error) {
      lastError = error;
      return sleep(1000);
    }
  };
  return until(patient, what, limitMs).catch((error) => {
    throw new Error(lastError ? `${error.message} (${lastError.message})` : error.message);
  });
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function qemuArguments({ httpPort, shellPort, featherPath, qtestPath }) {
  const forward = (port, to) => `hostfwd=tcp:127.0.0.1:${port}-:${to}`;
  return [
    // An Allwinner A10: the GR8's Cortex-A8 and most of its peripherals.
    ['-M', 'cubieboard', '-m', '1G', '-accel', 'tcg', '-display', 'none', '-no-reboot'],
    // Where QEMU models the watchdog, it counts the host's seconds, which are too short for an emulated guest.
    ['-action', 'watchdog=none'],
    ['-kernel', 'build/stages/boot/zImage'],
    ['-initrd', 'build/stages/machine/initramfs.gz', '-dtb', 'build/stages/machine/machine.dtb'],
    ['-append', KERNEL_OPTIONS.join(' ')],
    ['-drive', 'file=build/stages/machine/disk.img,format=raw,if=none,id=disk,snapshot=on'],
    ['-device', 'ide-hd,drive=disk,bus=ide.0'],
    ['-nic', `user,restrict=on,ipv6=off,${forward(httpPort, 80)},${forward(shellPort, 23)}`],
    ['-chardev', `serial,id=feather,path=${featherPath}`],
    ['-usb', '-device', 'usb-serial,chardev=feather,always-plugged=on'],
    ['-qtest', `unix:${qtestPath},server=on,wait=off`, '-qtest-log', 'none'],
    ['-serial', `file:${OUTPUT}/console.log`],
  ].flat();
}

/** The shipped image on an emulated board, wired to the shipped firmware in simavr. */
export class Machine {
  /** Sent with every request once it is set. */
  token = undefined;

  constructor(parts) {
    Object.assign(this, parts);
  }

  /** Starts a script as root in the guest. The socket is its input and output. */
  start(script) {
    const socket = connect(this.shellPort, '127.0.0.1').setEncoding('utf8');
    socket.write(`${Buffer.from(script).toString('base64')}\n`);
    return socket.setTimeout(LIMIT_MS, () => socket.destroy(new Error(`no answer to: ${script}`)));
  }

  /** The output of a script that must succeed. */
  async run(script) {
    let text = '';
    for await (const part of this.start(script)) {
      text += part;
      // A daemon that the script started may keep the connection open.
      if (/status \d+\n$/.test(text)) break;
    }
    const [, output = text, status] = /^(.*)status (\d+)\n$/s.exec(text) ?? [];
    if (status !== '0') throw new Error(`"${script}" failed (${status}): ${output}`);
    return output.trim();
  }

  /** A request from another machine on the LAN, such as `api('PUT /api/wifi', {...})`. */
  async api(route, body) {
    const [method, path] = route.split(' ');
    const response = await fetch(`http://127.0.0.1:${this.httpPort}${path}`, {
      method,
      headers: {
        connection: 'close',
        ...(body && { 'content-type': 'application/json' }),
        ...(this.token && { authorization: `Bearer ${this.token}` }),
      },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(120_000),
    });
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.includes('json');
    return { status: response.status, body: isJson ? JSON.parse(text) : text };
  }

  /** Waits until pedalling can work, and gives the gateway's health. */
  healthy() {
    return eventually('a healthy gateway', async () => {
      const { body } = await this.api('GET /api/health');
      if (!body.ok) throw new Error(body.error);
      return body;
    });
  }
}

export async function startMachine() {
  const feather = await startFeather();
  const ports = { httpPort: await freePort(), shellPort: await freePort() };
  const qtestPath = join(tempFolder(), 'qtest');
  const qemu = spawn('qemu-system-arm', qemuArguments({ ...ports, featherPath: feather.path, qtestPath }), {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const died = () => {
    console.error(`The emulated board stopped or restarted; see ${OUTPUT}/console.log`);
    process.exit(1);
  };
  const stop = () => {
    qemu.off('exit', died).kill();
    return feather.stop();
  };
  qemu.on('exit', died);
  process.on('exit', stop);
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

  const pins = await eventually("QEMU's qtest socket", () => connectPins(qtestPath));
  return new Machine({ ...ports, feather, pins, stop });
}

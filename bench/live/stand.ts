import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { VirtualFeather } from '../../gateway/outputs/feather/virtual.js';
import { startGpio } from '../../test/rig/gpio.js';
import { monotonicMs } from '../../test/rig/program.js';
import { tempFolder } from '../../test/support/folder.js';
import { until } from '../../test/support/until.js';

const GATEWAY = fileURLToPath(new URL('../../dist/bin/holoseat.js', import.meta.url));
const LAUNCH = fileURLToPath(new URL('../../scripts/launch', import.meta.url));
const BARE = fileURLToPath(new URL('bare.cjs', import.meta.url));
const SERVICE = readFileSync(new URL('../../systemd/holoseat.service', import.meta.url), 'utf8');

const settingsOf = (name: string): string[] => SERVICE.match(new RegExp(`(?<=^${name}=).*`, 'gm')) ?? [];
const AS_THE_SERVICE = ['nice', '-n', ...settingsOf('Nice'), 'env', ...settingsOf('Environment'), LAUNCH, '--tuned'];

/** `bare` loads the gateway's libraries; `minimal` only onoff and serialport. */
export type Program = 'gateway' | 'bare' | 'minimal';
export type Gpio = Awaited<ReturnType<typeof startGpio>>;

export interface Stand {
  gpio: Gpio;
  pid: number;
  launchedMs: number;
  url: Promise<string>;
  /** When each change of keys left the gateway, or each edge the baseline. */
  outputsMs: number[];
  /** The rig's programs, which stand in for the kernel and the wire. */
  rigPids: number[];
  stop(): Promise<void>;
}

export async function end(child: ChildProcess): Promise<void> {
  if (child.kill('SIGKILL')) await once(child, 'exit');
}

/** A pty that notes when output arrives. The gateway sends no key until a Feather answers, so a virtual one does. */
async function startUart(program: Program, outputsMs: number[]): Promise<{ path: string; socat: ChildProcess }> {
  const path = `${tempFolder()}/uart`;
  const socat = spawn('socat', [`pty,link=${path},rawer`, 'stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
  let arrivedMs = 0;
  let keys = '';
  const feather = new VirtualFeather(() => {
    if (String(feather.state.keys) !== keys) outputsMs.push(arrivedMs);
    keys = String(feather.state.keys);
  });
  const port = await feather.open({ onData: (bytes) => socat.stdin.write(bytes), onLost() {} });
  socat.stdin.on('error', () => {});
  socat.stdout.on('data', (bytes: Buffer) => {
    arrivedMs = monotonicMs();
    if (program === 'gateway') void port.write(bytes);
    else outputsMs.push(...Array<number>(bytes.length).fill(arrivedMs));
  });
  await until(() => existsSync(path));
  return { path, socat };
}

interface StandOptions {
  /** The one core that the program may use. */
  core?: number;
  /** The pace at which the pedals already turn when it is launched. */
  cadenceRpm?: number;
  /** A serial port to use in place of the stand's own. */
  uartPath?: string;
}

/** Runs a program between the stand-in sysfs and a pty, with the service's flags and priorities. */
export async function startStand(
  program: Program,
  { core, cadenceRpm = 0, uartPath }: StandOptions = {},
): Promise<Stand> {
  const outputsMs: number[] = [];
  const [gpio, uart] = await Promise.all([startGpio(), startUart(program, outputsMs)]);
  await gpio.pedal(cadenceRpm);
  const path = uartPath ?? uart.path;
  const args = {
    gateway: [GATEWAY, 'serve', '--port', '0', '--data-dir', tempFolder(), '--feather', path],
    bare: [BARE, String(gpio.speedPin), path, '127.0.0.1'],
    minimal: [BARE, String(gpio.speedPin), path],
  }[program];
  const cores = core === undefined ? `0-${cpus().length - 1}` : String(core);

  const launchedMs = monotonicMs();
  const child = spawn('taskset', ['-c', cores, ...gpio.prefix, ...AS_THE_SERVICE, process.execPath, ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const url = new Promise<string>((resolve) => {
    createInterface(child.stdout).on(
      'line',
      (line) => line.includes('is at ') && resolve(line.replace(/.*is at /, '')),
    );
  });
  return {
    gpio,
    pid: child.pid ?? NaN,
    launchedMs,
    url,
    outputsMs,
    rigPids: [gpio.pid, uart.socat.pid ?? NaN],
    async stop() {
      await end(child);
      await Promise.all([end(uart.socat), gpio.stop()]);
    },
  };
}

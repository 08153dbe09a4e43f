import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants, getPriority, setPriority } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { request } from '../../gateway/client/requests.js';
import type { JoypadMode } from '../../gateway/protocol/commands/usb.js';
import type { Direction } from '../../gateway/protocol/configuration.js';
import { startFeather } from '../../test/rig/feather.js';
import { until } from '../../test/support/until.js';
import { quantile, reversalDelaysMs } from './latency.js';
import { end, startStand, type Program, type Stand } from './stand.js';
import { cpuPercent, memoryMiB } from './usage.js';

const CROWD = fileURLToPath(new URL('crowd.js', import.meta.url));
/** The benchmark keeps itself, the rig and the load on core 0. */
const OTHER_CORE = 1;
const SETTLE_MS = 15_000;
const STEADY_MS = 20_000;
const LAUNCHES = 15;
const HID_REPORT_KINDS = { hid: 3, xbox: 2 };

export async function atRest(
  program: Program,
): Promise<Record<'rssMiB' | 'cpuPercent' | 'medianMs' | 'p99Ms', number>> {
  const stand = await startStand(program);
  await stand.url;
  await sleep(SETTLE_MS);
  const usage = { cpuPercent: await cpuPercent(stand.pid, STEADY_MS), rssMiB: memoryMiB(stand.pid, 'VmRSS') };
  const delaysMs = await reversalDelaysMs(stand.gpio, stand.outputsMs, 200);
  await stand.stop();
  return { ...usage, medianMs: quantile(delaysMs, 0.5), p99Ms: quantile(delaysMs, 0.99) };
}

/** Pedals steadily. Any output after the press is a flicker; the baseline has no keys, so it can only lose edges. */
async function steadyFaults(program: Program, stand: Stand): Promise<{ lostEdges: number; flickers: number }> {
  const { gpio, outputsMs } = stand;
  const url = await stand.url;
  const seen = async (): Promise<number> =>
    program === 'gateway' ? (await request({ url }, 'get_health')).sensor.counters.edges : outputsMs.length;
  await sleep(2000);
  const [seenBefore, outputsBefore] = [await seen(), outputsMs.length];
  gpio.edges.length = 0;
  await gpio.pedal(120);
  await sleep(STEADY_MS);
  const flickers = program === 'gateway' ? Math.ceil((outputsMs.length - outputsBefore - 1) / 2) : NaN;
  await gpio.pedal(0);
  await sleep(500);
  const made = gpio.edges.filter(({ pin }) => pin === gpio.speedPin).length;
  return { lostEdges: made - ((await seen()) - seenBefore), flickers };
}

export async function underLoad(
  program: Program,
): Promise<Record<'medianMs' | 'p99Ms' | 'lostEdges' | 'flickers' | 'peakMiB' | 'requestsPerS', number>> {
  const stand = await startStand(program, { core: OTHER_CORE });
  const url = await stand.url;
  // The load gives way to the rig, whose timestamps it would otherwise delay. The idle class alone still gets a slice.
  for (const pid of stand.rigPids) execFileSync('chrt', ['--fifo', '--pid', '1', String(pid)]);
  const ownNice = getPriority();
  setPriority(constants.priority.PRIORITY_HIGHEST);
  const idle = ['--idle', '0'];
  const crowd = spawn('chrt', [...idle, process.execPath, CROWD, url], { stdio: ['ignore', 'pipe', 'inherit'] });
  await once(crowd.stdout, 'data');
  const flood = spawn('chrt', [...idle, 'wrk', '-t1', '-c64', '-d5m', `${url}/api/main/cadence`]);

  const delaysMs = await reversalDelaysMs(stand.gpio, stand.outputsMs, 500);
  const faults = await steadyFaults(program, stand);
  const peakMiB = memoryMiB(stand.pid, 'VmHWM');
  setPriority(ownNice);
  flood.kill('SIGINT');
  const requestsPerS = Number(/Requests\/sec:\s*(\S+)/.exec(String(await flood.stdout.toArray()))?.[1]);
  await Promise.all([end(crowd), stand.stop()]);
  return { medianMs: quantile(delaysMs, 0.5), p99Ms: quantile(delaysMs, 0.99), ...faults, peakMiB, requestsPerS };
}

/** The median time from launch to first output, with the pedals already turning. The two programs take turns. */
export async function launchMs(): Promise<Record<'gateway' | 'minimal', number>> {
  const timesMs = { gateway: [] as number[], minimal: [] as number[] };
  for (let launch = 0; launch < LAUNCHES; launch++) {
    for (const program of ['gateway', 'minimal'] as const) {
      const stand = await startStand(program, { cadenceRpm: 120 });
      await until(() => stand.outputsMs.length);
      timesMs[program].push((stand.outputsMs[0] ?? NaN) - stand.launchedMs);
      await stand.stop();
    }
  }
  return { gateway: quantile(timesMs.gateway, 0.5), minimal: quantile(timesMs.minimal, 0.5) };
}

type UsbReport = { monotonicMs: number; device: string };

/** The median time from an edge to a key's USB report and to a pad button's, through the shipped firmware in simavr. */
export async function edgeToUsbMs(joypad: JoypadMode): Promise<Record<'key' | 'pad', number>> {
  const feather = await startFeather();
  const stand = await startStand('gateway', { uartPath: feather.path });
  const target = { url: await stand.url };
  await request(target, 'save_usb', { joypad });
  await until(() => feather.pc.attached && feather.pc.layouts.size === HID_REPORT_KINDS[joypad]);

  async function medianMs(device: string): Promise<number> {
    const reportsMs: number[] = [];
    feather.on('report', (report: UsbReport) => report.device === device && reportsMs.push(report.monotonicMs));
    return quantile(await reversalDelaysMs(stand.gpio, reportsMs, 200), 0.5);
  }
  const key = await medianMs('keyboard');
  const holding = (button: string): Direction => ({
    hid: 'joypad',
    responses: [{ triggerCadence: 0, actions: [button] }],
  });
  await request(target, 'set_configuration', {
    configuration: { name: 'buttons', forward: holding('button1'), reverse: holding('button2') },
  });
  const pad = await medianMs(joypad === 'xbox' ? 'xbox' : 'joypad');
  await Promise.all([stand.stop(), feather.stop()]);
  return { key, pad };
}

import { existsSync, writeFileSync } from 'node:fs';
import type { Sample, SensorKind } from '../../core/cadence/sensor.js';
import { messageOf } from '../../protocol/errors.js';
import type { PinStatus, Sensor, SensorListener } from '../pulses.js';
import { hasSysfs, lineOf, pinError, readChips, SAME_PIN, SYSFS_ROOT, sysfsNumber } from './pins.js';
import type { PinRole, Pins } from './pins.js';
import { chipPaths, Line, loadSystem, readChip, type Edge, type Level, type System } from './uapi.js';

interface Host {
  devices: string;
  sysfs: string;
  /** Where `ioctl` comes from, if not the C library. */
  library?: string;
  retryMs: number;
}

const THIS_MACHINE: Host = { devices: '/dev', sysfs: SYSFS_ROOT, retryMs: 2000 };
const NO_CHIPS = 'there is no /dev/gpiochip*; the kernel needs CONFIG_GPIO_CDEV (with no sensor, use --simulate)';

/** The sensor on the GPIO character device, where edges wait in the kernel with their times. It keeps trying pins that fail. */
export class ChardevSensor implements Sensor {
  readonly kind: SensorKind;
  private current: PinStatus = { state: 'starting' };
  private listener: SensorListener | undefined;
  private system: System | undefined;
  private speed: Line | undefined;
  private direction: Line | undefined;
  /** As of the last time that the direction pin's edges were taken. */
  private directionLevel: Level = 1;
  private lastSampleMs: number | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isStopped = false;

  constructor(
    private readonly pins: Pins,
    private readonly host = THIS_MACHINE,
  ) {
    this.kind = pins.direction === undefined ? 'reed' : 'tle4966';
  }

  status(): PinStatus {
    return this.speed ? { ...this.current, droppedEdges: this.speed.dropped } : this.current;
  }

  async start(listener: SensorListener): Promise<void> {
    this.listener = listener;
    try {
      const system = (this.system ??= await this.load());
      if (this.isStopped) return;
      const speed = (this.speed = this.open(system, 'speed', this.pins.speed));
      if (this.pins.direction !== undefined) this.direction = this.open(system, 'direction', this.pins.direction);
      this.directionLevel = this.direction?.level() ?? 1;
      // Later on, the level would be taken for an edge of this moment, and could press a key.
      if (this.lastSampleMs === undefined) {
        const levels = { speed: speed.level(), direction: this.directionLevel };
        this.lastSampleMs = performance.now();
        listener.onSample({ ms: this.lastSampleMs, ...levels });
      }
      speed.watch(() => this.flush());
      this.report({ state: 'ok' });
    } catch (error) {
      this.fail(listener, error);
    }
  }

  flush(): void {
    const { speed, listener } = this;
    if (!speed || !listener) return;
    const [nowMs, dropped] = [performance.now(), speed.dropped];
    let samples: Sample[];
    try {
      samples = this.withDirection(this.ask('speed', () => speed.takeEdges()));
    } catch (error) {
      return this.fail(listener, error);
    }
    if (samples.length > 0) listener.onBacklog?.(samples, nowMs);
    if (dropped === 0 && speed.dropped > 0) listener.onStatus();
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
    this.closeLines();
  }

  /**
   * Gives each edge the direction pin's level at its own time. That is the present level unless the pin has changed
   * since, so a direction pin that raises no interrupts is wrong only for a reversal within one stall.
   */
  private withDirection(edges: Edge[]): Sample[] {
    if (edges.length === 0) return [];
    // The level comes first, so that any change between the edges and this reading is among the changes.
    const present = this.ask('direction', () => this.direction?.level() ?? 1);
    const changes = this.ask('direction', () => this.direction?.takeEdges() ?? []);
    let past = this.directionLevel;
    let next = 0;
    this.directionLevel = changes.at(-1)?.level ?? present;
    return edges.map(({ ms, level }) => {
      for (let change = changes[next]; change && change.ms <= ms; change = changes[++next]) past = change.level;
      // An edge can be older than the starting levels.
      this.lastSampleMs = Math.max(ms, this.lastSampleMs ?? ms);
      return { ms: this.lastSampleMs, speed: level, direction: next < changes.length ? past : present };
    });
  }

  private ask<T>(role: PinRole, question: () => T): T {
    try {
      return question();
    } catch (error) {
      throw pinError(role, this.pins[role] ?? 'none', error);
    }
  }

  private async load(): Promise<System> {
    try {
      if (chipPaths(this.host.devices).length === 0) throw new Error(NO_CHIPS);
      return await loadSystem(this.host.library);
    } catch (error) {
      throw pinError('speed', this.pins.speed, error);
    }
  }

  private open(system: System, role: PinRole, pin: string): Line {
    return this.ask(role, () => {
      const chips = chipPaths(this.host.devices).map((path) => readChip(system, path));
      const { chip, offset } = lineOf(pin, chips, this.host.sysfs);
      if (chip.path === this.speed?.path && offset === this.speed.offset) throw new Error(SAME_PIN);
      this.unexport(pin);
      try {
        return new Line(system, chip.path, offset, 'both');
      } catch (error) {
        if (role === 'speed') throw error;
        return new Line(system, chip.path, offset, 'none');
      }
    });
  }

  /** An onoff gateway that was killed leaves its pins exported, which keeps them busy. */
  private unexport(pin: string): void {
    const { sysfs } = this.host;
    if (!hasSysfs(sysfs)) return;
    const number = sysfsNumber(pin, readChips(sysfs));
    if (existsSync(`${sysfs}/gpio${number}`)) writeFileSync(`${sysfs}/unexport`, String(number));
  }

  private fail(listener: SensorListener, error: unknown): void {
    this.closeLines();
    if (this.isStopped) return;
    // udev may have set the permissions by then, or the pin's holder may have let go.
    this.timer = setTimeout(() => void this.start(listener), this.host.retryMs);
    this.report({ state: 'failed', problem: messageOf(error) });
  }

  private report(status: PinStatus): void {
    const former = this.current;
    this.current = status;
    if (status.state !== former.state || status.problem !== former.problem) this.listener?.onStatus();
  }

  private closeLines(): void {
    this.speed?.close();
    this.direction?.close();
    this.speed = this.direction = undefined;
  }
}

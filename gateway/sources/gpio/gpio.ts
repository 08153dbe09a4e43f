import type { BinaryValue } from 'onoff';
import type { SensorKind } from '../../core/cadence/sensor.js';
import { messageOf } from '../../protocol/errors.js';
import type { Sensor, SensorListener, PinStatus } from '../pulses.js';
import { Input } from './input.js';
import { pinError, readChips, SAME_PIN, sysfsNumber, type PinRole, type Pins } from './pins.js';
import { StallWatch } from './stalls.js';

const CHECK_MS = 2000;

/**
 * The sensor on GPIO pins, through onoff and sysfs. It keeps trying pins that fail, and takes back
 * those that another program changes.
 */
export class GpioSensor implements Sensor {
  readonly kind: SensorKind;
  private current: PinStatus = { state: 'starting' };
  private speed: Input | undefined;
  private direction: Input | undefined;
  private readonly stalls = new StallWatch();
  private timer: NodeJS.Timeout | undefined;
  private isStopped = false;
  /** The speed pin's level at the last interrupt. */
  private heardLevel: BinaryValue | undefined;
  /** The last check found another level than that, and no interrupt has come since. */
  private isEdgeOverdue = false;

  constructor(
    private readonly pins: Pins,
    private readonly checkMs = CHECK_MS,
  ) {
    this.kind = pins.direction === undefined ? 'reed' : 'tle4966';
  }

  status(): PinStatus {
    return this.current;
  }

  async start(listener: SensorListener): Promise<void> {
    const former = this.current;
    try {
      await this.watch(listener);
      this.current = { state: 'ok' };
    } catch (error) {
      this.current = { state: 'failed', problem: messageOf(error) };
    }
    // It was stopped while it waited for a pin.
    if (this.isStopped) return this.stop();
    this.timer = setTimeout(() => this.check(listener), this.checkMs);
    if (this.current.state !== former.state || this.current.problem !== former.problem) listener.onStatus();
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
    this.stalls.stop();
    this.closePins();
  }

  private closePins(): void {
    this.speed?.close();
    this.direction?.close();
    this.speed = this.direction = undefined;
  }

  private check(listener: SensorListener): void {
    // udev may have set the permissions since, or the pin's holder may have let go.
    if (this.current.state !== 'ok') return void this.start(listener);

    const { speed, direction } = this;
    // No file shows that a pin has lost its interrupt function. The only sign is a change of level that goes unheard.
    const isDeaf = this.isEdgeOverdue;
    const speedWorks = (!isDeaf && speed?.isIntact()) || speed?.restore();
    const directionWorks = !direction || direction.isIntact() || direction.restore();
    if (!speedWorks || !directionWorks) {
      this.closePins();
      return void this.start(listener);
    }
    const level = speed?.peek();
    if (isDeaf) this.heardLevel = level;
    this.isEdgeOverdue = level !== this.heardLevel;
    this.timer?.refresh();
  }

  private async watch(listener: SensorListener): Promise<void> {
    const { pins } = this;
    const { gpio: speed, number } = (this.speed ??= await openInput('speed', pins.speed));
    if (pins.direction !== undefined) this.direction ??= await openInput('direction', pins.direction, number);
    const report = (ms: number, level: BinaryValue, stalledFromMs?: number): void => {
      const direction = this.direction ? this.direction.peek() : 1;
      if (direction !== undefined) listener.onSample({ ms, speed: level, direction, stalledFromMs });
    };
    const isFirst = this.heardLevel === undefined;
    this.heardLevel = speed.readSync();
    this.isEdgeOverdue = false;
    // Later on, the level would be taken for an edge of this moment, and could press a key.
    if (isFirst) report(performance.now(), this.heardLevel);
    this.stalls.start();
    speed.watch((_, level) => {
      const nowMs = performance.now();
      const stalledFromMs = this.stalls.interrupt(nowMs);
      if (!this.stalls.isStale(nowMs)) report(nowMs, level, stalledFromMs);
      this.heardLevel = level;
      this.isEdgeOverdue = false;
    });
  }
}

async function openInput(role: PinRole, pin: string, speedNumber?: number): Promise<Input> {
  try {
    const number = sysfsNumber(pin, readChips());
    if (number === speedNumber) throw new Error(SAME_PIN);
    return await Input.open(number, role === 'speed' ? 'both' : 'none');
  } catch (error) {
    throw pinError(role, pin, error);
  }
}

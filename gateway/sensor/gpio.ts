import type { Edge, Gpio } from 'onoff';
import type { SensorKind } from '../cadence/types.js';
import { errnoOf, messageOf } from '../protocol/errors.js';
import { exportPin } from './export-pin.js';
import { readChips, sysfsNumber } from './pins.js';
import type { Sensor, SensorListener, SensorStatus } from './sensor.js';
import { StallWatch } from './stalls.js';

const RETRY_MS = 2000;
const NO_INTERRUPTS = 'it cannot raise interrupts; choose a pin that can';

function causeOf(error: unknown): string {
  const path = error instanceof Error && 'path' in error ? String(error.path) : '';
  switch (errnoOf(error)) {
    case 'EBUSY':
      return 'it is busy; stop the driver or program that holds it, or choose another pin';
    case 'EINVAL':
      return 'there is no such pin; check its name';
    case 'EACCES':
    case 'EPERM':
      return 'permission is denied; install the udev rules and join the gpio group';
    case 'ENOENT':
      if (path.endsWith('/edge')) return NO_INTERRUPTS;
      return `${path} is missing; the kernel needs CONFIG_GPIO_SYSFS (with no sensor, use --simulate)`;
    default:
      return messageOf(error);
  }
}

interface Input {
  gpio: Gpio;
  close(): void;
}

/** The sensor on GPIO pins. Without a direction pin it is a reed switch. It keeps trying pins that fail. */
export class GpioSensor implements Sensor {
  readonly kind: SensorKind;
  private current: SensorStatus = { state: 'starting' };
  private speed: Input | undefined;
  private direction: Input | undefined;
  private readonly stalls = new StallWatch();
  private retry: NodeJS.Timeout | undefined;

  constructor(private readonly pins: { speed: string; direction?: string }) {
    this.kind = pins.direction === undefined ? 'reed' : 'tle4966';
  }

  status(): SensorStatus {
    return this.current;
  }

  async start(listener: SensorListener): Promise<void> {
    const former = this.current;
    try {
      await this.watch(listener);
      this.current = { state: 'ok' };
    } catch (error) {
      this.current = { state: 'failed', problem: messageOf(error) };
      // udev may not have set the permissions yet, or the pin's holder may let go.
      this.retry = setTimeout(() => void this.start(listener), RETRY_MS);
    }
    if (this.current.state !== former.state || this.current.problem !== former.problem) listener.onStatus();
  }

  stop(): void {
    clearTimeout(this.retry);
    this.stalls.stop();
    this.speed?.close();
    this.direction?.close();
    this.speed = this.direction = undefined;
  }

  private async watch(listener: SensorListener): Promise<void> {
    const { pins } = this;
    const { gpio: speed } = (this.speed ??= await openInput('speed', pins.speed, 'both'));
    if (pins.direction !== undefined) this.direction ??= await openInput('direction', pins.direction);
    const report = (ms: number, level: 0 | 1): void =>
      listener.onSample({ ms, speed: level, direction: this.direction?.gpio.readSync() ?? 1 });
    report(performance.now(), speed.readSync());
    this.stalls.start();
    speed.watch((_, level) => {
      const nowMs = performance.now();
      if (!this.stalls.isStale(nowMs)) report(nowMs, level);
    });
  }
}

async function openInput(role: string, pin: string, edge?: Edge): Promise<Input> {
  try {
    const number = sysfsNumber(pin, readChips());
    const onoff = await import('onoff').catch((error: unknown) => {
      throw new Error(`the onoff add-on did not load (${messageOf(error).split('\n')[0]}); run npm install again`);
    });
    const wasExported = await exportPin(number);
    const gpio = new onoff.Gpio(number, 'in', edge);
    try {
      // onoff hides a failure to set the edge of a pin that was already exported.
      if (edge) gpio.setEdge(edge);
    } catch (error) {
      gpio.unexport();
      throw errnoOf(error) === 'EIO' ? new Error(NO_INTERRUPTS) : error;
    }
    // A pin that was found exported may be a running gateway's, which would lose its sensor.
    return { gpio, close: () => (wasExported ? gpio.unwatchAll() : gpio.unexport()) };
  } catch (error) {
    throw new Error(`${role} pin ${pin}: ${causeOf(error)}`, { cause: error });
  }
}

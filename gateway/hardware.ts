import type { Coprocessor } from './hid/coprocessor.js';
import { Link, LINK_BAUD } from './link/link.js';
import { NoCoprocessor } from './link/none.js';
import type { Options } from './options.js';
import { GpioSensor } from './sensor/gpio.js';
import type { Sensor } from './sensor/sensor.js';
import { serialPort } from './serial/port.js';

export const sensorFor = ({ speedPin, directionPin }: Options): Sensor =>
  new GpioSensor({ speed: speedPin, direction: directionPin === 'none' ? undefined : directionPin });

export const coprocessorFor = ({ feather = 'none' }: Options): Coprocessor =>
  feather === 'none' ? new NoCoprocessor() : new Link(serialPort(feather, LINK_BAUD));

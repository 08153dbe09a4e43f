import type { HidOutput } from '../core/output.js';
import { Link, LINK_BAUD } from '../outputs/feather/link.js';
import { NoOutput } from '../outputs/none.js';
import { serialPort } from '../platform/serial/port.js';
import { GpioSensor } from '../sources/gpio/gpio.js';
import type { Sensor } from '../sources/pulses.js';
import type { Options } from './options.js';

export const sensorFor = ({ speedPin, directionPin }: Options): Sensor =>
  new GpioSensor({ speed: speedPin, direction: directionPin === 'none' ? undefined : directionPin });

export const outputFor = ({ feather = 'none' }: Options): HidOutput =>
  feather === 'none' ? new NoOutput() : new Link(serialPort(feather, LINK_BAUD));

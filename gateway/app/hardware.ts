// The list of sources and outputs. Only here is it decided which parts are real and which are simulated.
import type { Bus } from '../controller/bus.js';
import type { LiveSettings } from '../controller/settings.js';
import type { HidOutput } from '../core/output.js';
import type { Simulator } from '../features/simulator/simulator.js';
import type { SteeringHardware } from '../features/steering/feature.js';
import { Link, LINK_BAUD } from '../outputs/feather/link.js';
import { NoOutput } from '../outputs/none.js';
import { serialPort } from '../platform/serial/port.js';
import { ChardevSensor } from '../sources/gpio/chardev.js';
import { GpioSensor } from '../sources/gpio/gpio.js';
import { hasSysfs } from '../sources/gpio/pins.js';
import type { Sensor } from '../sources/pulses.js';
import type { Options, PinOptions } from './options.js';

export interface Hardware {
  /** On the options' pins. Like any sensor, it touches nothing until it is started. */
  sensor: Sensor;
  /** Another, on these pins. Stop the former before starting it. The simulator has no pins. */
  sensorOn?: (pins: PinOptions) => Sensor;
  output: HidOutput;
  simulator?: Simulator;
  /** In place of the machine's own pads and serial ports. */
  virtualSteering?: SteeringHardware;
}

const featherAt = (path = 'none'): HidOutput =>
  path === 'none' ? new NoOutput() : new Link(serialPort(path, LINK_BAUD));

export function realHardware(options: Options): Hardware & Required<Pick<Hardware, 'sensorOn'>> {
  const { gpio = hasSysfs() ? 'onoff' : 'chardev' } = options;
  const Driver = gpio === 'onoff' ? GpioSensor : ChardevSensor;
  const sensorOn = ({ speedPin, directionPin }: PinOptions): Sensor =>
    new Driver({ speed: speedPin, direction: directionPin === 'none' ? undefined : directionPin });
  return { sensor: sensorOn(options), sensorOn, output: featherAt(options.feather) };
}

/** A virtual rider, pad and camera, and a virtual Feather unless the options name another. */
export async function simulatedHardware(
  options: Options,
  bus: Bus,
  settings: LiveSettings,
): Promise<Required<Omit<Hardware, 'sensorOn'>>> {
  const { Simulator } = await import('../features/simulator/simulator.js');
  const { VirtualSteering } = await import('../features/steering/virtual/steering.js');
  const reachesRealPc = options.feather !== undefined && options.feather !== 'none';
  const keyRule = reachesRealPc ? settings : undefined;
  const simulator = new Simulator(options.sensor.initial.pulsesPerTurn, bus, keyRule);
  return {
    sensor: simulator.rider,
    output: options.feather ? featherAt(options.feather) : new Link(simulator.feather.open),
    simulator,
    virtualSteering: new VirtualSteering((role) => {
      keyRule?.authorizeRiding(role);
      settings.authorizeInputs(role, { cameraOn: true });
    }),
  };
}

// Builds the sensor that the flags, the rider's stored choice and the config file come to.
import { kindWith, startingSensor, type ReadStore, type SensorChange } from '../features/calibration/choice.js';
import type { SensorSettings } from '../protocol/commands/sensor.js';
import { PulseSource, type Sensor } from '../sources/pulses.js';
import { VirtualBike } from '../sources/simulated/bike.js';
import type { Hardware } from './hardware.js';
import type { Options } from './options.js';

export interface SensorParts {
  pulses: PulseSource;
  sensorFor: (settings: SensorSettings) => Sensor;
  sensorFlags: SensorChange;
}

function flagsOf({ sensor, pinsFromFlags }: Options): SensorChange {
  const { pulsesPerTurn, invertDirection } = sensor.fromFlags;
  const { directionPin } = pinsFromFlags;
  return {
    ...(pulsesPerTurn !== undefined && { pulsesPerTurn }),
    ...(invertDirection !== undefined && { invertDirection }),
    ...(directionPin !== undefined && { kind: kindWith(directionPin) }),
    ...pinsFromFlags,
  };
}

export function chooseSensor(options: Options, hardware: Hardware, read: ReadStore): SensorParts {
  const { speedPin, directionPin } = options;
  const initial = { ...options.sensor.initial, kind: kindWith(directionPin), speedPin, directionPin };
  const sensorFlags = flagsOf(options);
  const settings = startingSensor({ initial, fromFlags: sensorFlags }, read);

  const { sensorOn } = hardware;
  let bike: VirtualBike | undefined;
  function sensorFor(wanted: SensorSettings): Sensor {
    if (sensorOn) return sensorOn({ ...wanted, ...(wanted.kind === 'reed' && { directionPin: 'none' }) });
    bike ??= new VirtualBike(hardware.sensor, initial.pulsesPerTurn, () => pulses.settings.pulsesPerTurn);
    return bike.sensor(wanted.kind);
  }
  const pulses: PulseSource = new PulseSource(sensorFor(settings), settings);
  return { pulses, sensorFor, sensorFlags };
}

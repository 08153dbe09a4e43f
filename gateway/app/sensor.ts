// Builds the sensor that the flags, the rider's stored choice and the config file come to.
import {
  kindWith,
  startingSensor,
  WIRELESS,
  type ReadStore,
  type WiredChange,
} from '../features/calibration/choice.js';
import type { WiredSettings } from '../protocol/commands/sensor.js';
import type { OwnTrainer } from '../sources/direct-connect/own-trainer.js';
import { PulseSource, type Sensor } from '../sources/pulses.js';
import { VirtualBike } from '../sources/simulated/bike.js';
import { SourceSwitch } from '../sources/switch.js';
import type { Transports } from '../sources/wireless/transports.js';
import type { Hardware } from './hardware.js';
import type { Options } from './options.js';

export interface SensorParts {
  source: SourceSwitch;
  /** The wired one of its sources. */
  pulses: PulseSource;
  sensorFor: (settings: WiredSettings) => Sensor;
  sensorFlags: WiredChange;
  transports: () => Promise<Transports>;
  /** The trainer feature supplies its `port`. */
  ownTrainer: OwnTrainer;
}

function flagsOf({ sensor, pinsFromFlags }: Options): WiredChange {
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
  function sensorFor(wanted: WiredSettings): Sensor {
    if (sensorOn) return sensorOn({ ...wanted, ...(wanted.kind === 'reed' && { directionPin: 'none' }) });
    bike ??= new VirtualBike(hardware.sensor, initial.pulsesPerTurn, () => pulses.settings.pulsesPerTurn);
    return bike.sensor(wanted.kind);
  }
  const pulses: PulseSource = new PulseSource(sensorFor(settings), settings);

  const ownTrainer: OwnTrainer = { host: options.host, port: () => undefined };
  let loaded: Promise<Transports> | undefined;
  const transports = (): Promise<Transports> =>
    (loaded ??= import('./wireless.js').then(({ wirelessTransports }) => wirelessTransports(ownTrainer, hardware)));
  // A flag that gives the kind wins over a stored wireless one too.
  const wireless = (!sensorFlags.kind && read(WIRELESS)) || undefined;
  if (wireless) void bike?.startRider();
  const source = new SourceSwitch(pulses, async (...args) => (await transports()).source(...args), wireless);
  return { source, pulses, sensorFor, sensorFlags, transports, ownTrainer };
}

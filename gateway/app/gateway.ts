// Wires the pedal path together, and starts the rest behind it.
import { setTimeout as sleep } from 'node:timers/promises';
import { Bus } from '../controller/bus.js';
import { Controller } from '../controller/controller.js';
import { LiveSettings } from '../controller/settings.js';
import { Profiles } from '../features/profiles/profiles.js';
import { Storage } from '../platform/storage/storage.js';
import type { PulseSource } from '../sources/pulses.js';
import { realHardware, simulatedHardware } from './hardware.js';
import type { Options } from './options.js';
import { chooseSensor } from './sensor.js';
import type { Services } from './services.js';

/** The longest that the rest waits for the pedal path, since loading it would hold up the first key. */
const HEAD_START_MS = 250;

export type Gateway = Services & { bus: Bus };

/** Settles once the output is connected, and pedals that have stirred have had their key. */
async function headStart(controller: Controller, pulses: PulseSource): Promise<void> {
  const endMs = performance.now() + HEAD_START_MS;
  const isConnecting = (): boolean => controller.state === 'disconnected';
  // The first reading is only the pins' starting levels.
  const isKeyComing = (): boolean => pulses.readings().total > 1 && !pulses.motion.direction;
  do await sleep(1);
  while ((isConnecting() || isKeyComing()) && performance.now() < endMs);
}

export async function startGateway(options: Options, log: (line: string) => void): Promise<Gateway> {
  const bus = new Bus();
  const storage = new Storage(options.dataDir, () => bus.emit('changed', { what: 'health' }));
  const settings = new LiveSettings(Profiles.open(storage).startingSettings);
  const hardware = options.simulate ? await simulatedHardware(options, bus, settings) : realHardware(options);
  const sensorParts = chooseSensor(options, hardware, (kind) => storage.open(kind).value);
  const { pulses } = sensorParts;
  const controller = new Controller({ source: sensorParts.source, settings, output: hardware.output, bus });
  await controller.start();
  await headStart(controller, pulses);

  const { startServices } = await import('./services.js');
  const services = await startServices({
    ...hardware,
    ...sensorParts,
    bus,
    storage,
    settings,
    controller,
    options,
    log,
  });
  return {
    ...services,
    bus,
    async stop() {
      await Promise.all([controller.stop(), services.stop()]);
      await storage.idle();
    },
  };
}

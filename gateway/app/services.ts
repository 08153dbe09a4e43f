// Wires what pedalling does not wait for: the features, and the transports that carry their commands.
import { AccessSettings } from '../api/access/settings.js';
import { serveHsp } from '../api/hsp/port.js';
import { NetworkServices } from '../api/thread/services.js';
import { IDENTITY, NetworkSupervisor } from '../api/thread/supervisor.js';
import { Dispatcher } from '../controller/dispatcher.js';
import type { FeatureContext } from '../controller/feature.js';
import { healthOf, logProblems, type HealthReport } from '../controller/health.js';
import { serialPort } from '../platform/serial/port.js';
import { STEERING_DEFAULTS } from '../protocol/steering.js';
import { startFeatures } from './features.js';
import type { Hardware } from './hardware.js';
import { accessOptionsOf, hasVirtualFeather, type Options } from './options.js';
import type { SensorParts } from './sensor.js';

interface Parts extends Hardware, SensorParts, Omit<FeatureContext, 'run' | 'health'> {
  options: Options;
  log: (line: string) => void;
}

export interface Services {
  dispatcher: Dispatcher;
  /** The address, once the network answers. */
  listening: Promise<string>;
  stop(): Promise<void>;
}

export async function startServices(parts: Parts): Promise<Services> {
  const { options, bus, storage, source, output, log } = parts;
  const access = new AccessSettings(storage, accessOptionsOf(options));
  const networkServices = new NetworkServices(bus);
  const health = (): HealthReport =>
    healthOf(
      {
        simulated: options.simulate,
        virtualFeather: hasVirtualFeather(options),
        sensor: source.status(),
        link: output.status(),
        network: { restarts: network.restarts },
      },
      features.verdicts(),
    );

  const features = await startFeatures({
    ...parts,
    access,
    networkServices,
    steeringHardware: parts.virtualSteering ?? { defaults: STEERING_DEFAULTS, cameraPort: serialPort },
    run: (name, data, caller) => dispatcher.run(name, data, caller),
    health,
  });
  const dispatcher: Dispatcher = new Dispatcher(features.handlers, options.debug ? bus : undefined);
  const program = new URL('./network-thread.js', import.meta.url);
  const identity = storage.open(IDENTITY);
  const network = new NetworkSupervisor({ ...parts, program, dispatcher, access, networkServices, identity });
  const stopHsp = options.hspPort ? serveHsp(options.hspPort, { dispatcher, bus, log }) : undefined;

  return {
    dispatcher,
    listening: network.start().then((url) => {
      logProblems(bus, health, log);
      return url;
    }),
    async stop() {
      await Promise.all([stopHsp?.(), features.stop(), network.stop()]);
    },
  };
}

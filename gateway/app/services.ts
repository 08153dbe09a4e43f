// Wires what pedalling does not wait for: the commands, their transports, and steering.
import { AccessSettings } from '../api/access/settings.js';
import { serveHsp } from '../api/hsp/port.js';
import { IDENTITY } from '../api/thread/identity.js';
import { NetworkSupervisor } from '../api/thread/supervisor.js';
import { Dispatcher } from '../controller/dispatcher.js';
import { healthOf, logProblems } from '../controller/health.js';
import type { LiveSettings } from '../controller/settings.js';
import type { HidOutput } from '../core/output.js';
import { sensorHandlers, type SensorParts } from '../features/calibration/feature.js';
import { liveHandlers } from '../features/controls/feature.js';
import { responseHandlers } from '../features/controls/responses.js';
import { pairingHandlers } from '../features/pairing/feature.js';
import { PairingMode } from '../features/pairing/pairing-mode.js';
import { storedHandlers } from '../features/profiles/feature.js';
import type { Profiles } from '../features/profiles/profiles.js';
import type { Simulator } from '../features/simulator/simulator.js';
import { startSteering } from '../features/steering/feature.js';
import { unitHandlers } from '../features/unit/feature.js';
import { updateHandlers } from '../features/update/feature.js';
import { wifiHandlers } from '../features/wifi/feature.js';
import type { Storage } from '../platform/storage/storage.js';
import type { Health } from '../protocol/commands/unit.js';
import type { Sensor } from '../sources/pulses.js';
import type { Options } from './options.js';

interface Parts extends SensorParts {
  options: Options;
  storage: Storage;
  profiles: Profiles;
  sensor: Sensor;
  output: HidOutput;
  settings: LiveSettings;
  simulator: Simulator | undefined;
  log: (line: string) => void;
}

export interface Services {
  dispatcher: Dispatcher;
  /** The address, once the network answers. */
  listening: Promise<string>;
  stop(): Promise<void>;
}

export async function startServices(parts: Parts): Promise<Services> {
  const { options, bus, storage, controller, sensor, output, simulator, log } = parts;
  const dispatcher = new Dispatcher(options.debug ? bus : undefined);
  const access = new AccessSettings(storage, options, bus);
  const pairingMode = new PairingMode(access.trusted, (waiting) => controller.setBlinking(waiting));
  controller.claimsHold = () => pairingMode.hold();
  const program = new URL('./network-thread.js', import.meta.url);
  const network = new NetworkSupervisor({ ...parts, program, dispatcher, access, identity: storage.open(IDENTITY) });
  const steering = await startSteering({ ...parts, dispatcher }, simulator?.steering);
  const health = (): Health =>
    healthOf({
      simulated: options.simulate,
      virtualFeather: options.simulate && !options.feather,
      sensor: { ...sensor.status(), kind: sensor.kind, counters: parts.pedals.engine.counters },
      link: output.status(),
      storageProblems: storage.problems,
      steeringProblems: steering.problems,
      network: { restarts: network.restarts },
    });

  dispatcher.add({
    ...liveHandlers(parts),
    ...responseHandlers(parts.settings),
    ...storedHandlers(parts.profiles, parts.settings),
    ...sensorHandlers(parts),
    ...pairingHandlers(pairingMode, access),
    ...unitHandlers({ ...parts, dispatcher, health, debug: options.debug }),
    ...updateHandlers,
    ...wifiHandlers(),
    ...simulator?.handlers,
  });
  dispatcher.start();
  const stopHsp = options.hspPort ? serveHsp(options.hspPort, { ...parts, dispatcher }) : undefined;

  return {
    dispatcher,
    listening: network.start().then((url) => {
      logProblems(bus, health, log);
      return url;
    }),
    async stop() {
      await Promise.all([stopHsp?.(), steering.stop(), network.stop()]);
    },
  };
}

// Wires the pedal path together, and starts the rest behind it. Only here is it known whether parts are real or simulated.
import { Bus } from '../controller/bus.js';
import { Controller } from '../controller/controller.js';
import { LiveSettings } from '../controller/settings.js';
import { Pedals } from '../core/actions/pedals.js';
import { CALIBRATION } from '../features/calibration/feature.js';
import { Profiles } from '../features/profiles/profiles.js';
import { Link } from '../outputs/feather/link.js';
import { Storage } from '../platform/storage/storage.js';
import { TraceRecorder } from '../sources/trace/recorder.js';
import { outputFor, sensorFor } from './hardware.js';
import type { Options } from './options.js';
import type { Services } from './services.js';

/** How long the rest waits for the Feather's first answer, since loading it would hold up the first key. */
const HEAD_START_MS = 250;
/** And then for an edge, in case the pedals are turning already. */
const FIRST_EDGE_MS = 60;

export type Gateway = Services & { bus: Bus };

export async function startGateway(options: Options, log: (line: string) => void): Promise<Gateway> {
  const bus = new Bus();
  const healthChanged = (): void => bus.emit('changed', { what: 'health' });
  const storage = new Storage(options.dataDir, (what) => {
    if (what === 'defaults' || what === 'profiles' || what === 'pairings') bus.emit('changed', { what });
    healthChanged();
  });
  const profiles = Profiles.open(storage);
  const calibration = storage.open(CALIBRATION);
  const settings = new LiveSettings(profiles.startingSettings);

  const { initial, fromFlags } = options.sensor;
  const reachRealPc = options.feather !== undefined && options.feather !== 'none';
  const simulator = options.simulate
    ? new (await import('../features/simulator/simulator.js')).Simulator(initial.pulsesPerTurn, bus, {
        settings,
        reachRealPc,
      })
    : undefined;
  const sensor = simulator?.rider ?? sensorFor(options);
  const output = simulator && !options.feather ? new Link(simulator.feather.open) : outputFor(options);
  const recorder = new TraceRecorder(sensor.kind);
  const pedals = new Pedals(
    {
      kind: sensor.kind,
      pulsesPerTurn: fromFlags.pulsesPerTurn ?? calibration.value.pulsesPerTurn ?? initial.pulsesPerTurn,
      invertDirection: fromFlags.invertDirection ?? calibration.value.invertDirection ?? initial.invertDirection,
    },
    settings.current,
  );
  const controller = new Controller({ pedals, settings, output, bus });

  controller.start();
  await sensor.start({
    onSample(sample) {
      controller.sample(sample);
      recorder.record(sample);
    },
    onStatus: healthChanged,
  });
  await new Promise<void>((linkKnown) => {
    output.start({
      onStatus() {
        controller.publishState();
        healthChanged();
        linkKnown();
      },
      onButton: (event) => controller.button(event),
    });
    setTimeout(linkKnown, controller.state === 'disconnected' ? HEAD_START_MS : 0);
  });
  await new Promise((resolve) => setTimeout(resolve, FIRST_EDGE_MS));

  const { startServices } = await import('./services.js');
  const parts = { bus, storage, profiles, calibration, sensor, output, recorder, settings, pedals, controller };
  const services = await startServices({ ...parts, options, simulator, log });
  return {
    ...services,
    bus,
    async stop() {
      sensor.stop();
      controller.stop();
      await Promise.all([output.stop(), services.stop()]);
      await storage.idle();
    },
  };
}

// Wires the main thread's parts together. Only here is it known whether they are real or simulated.
import { Bus } from './controller/bus.js';
import { Controller } from './controller/controller.js';
import { Dispatcher } from './controller/dispatcher.js';
import { liveHandlers } from './controller/handlers/live.js';
import { pairingHandlers } from './controller/handlers/pairing.js';
import { responseHandlers } from './controller/handlers/responses.js';
import { CALIBRATION, sensorHandlers } from './controller/handlers/sensor.js';
import { storedHandlers } from './controller/handlers/stored.js';
import { unitHandlers } from './controller/handlers/unit.js';
import { healthOf, problemLogger } from './controller/health.js';
import { PairingDesk, PAIRINGS } from './controller/pairing.js';
import { Pedals } from './controller/pedals.js';
import { Profiles } from './controller/profiles.js';
import { LiveSettings } from './controller/settings.js';
import { coprocessorFor, sensorFor } from './hardware.js';
import { Link } from './link/link.js';
import { IDENTITY } from './network/thread/identity.js';
import { NetworkSupervisor } from './network/thread/supervisor.js';
import type { Options } from './options.js';
import type { Health } from './protocol/commands/unit.js';
import { Storage } from './storage/storage.js';
import { TraceRecorder } from './trace/recorder.js';
import { updateHandlers } from './update/handlers.js';

export interface Gateway {
  bus: Bus;
  dispatcher: Dispatcher;
  /** The address, once the network answers. Pedalling works before that. */
  listening: Promise<string>;
  stop(): Promise<void>;
}

export async function startGateway(options: Options, log: (line: string) => void): Promise<Gateway> {
  const bus = new Bus();
  const storage = new Storage(options.dataDir, (what) => {
    if (what === 'defaults' || what === 'profiles' || what === 'pairings') bus.emit('changed', { what });
    healthChanged();
  });
  const profiles = Profiles.open(storage);
  const calibration = storage.open(CALIBRATION);
  const pairings = storage.open(PAIRINGS);

  const { initial, fromFlags } = options.sensor;
  const simulator = options.simulate
    ? new (await import('./simulator/simulator.js')).Simulator(initial.pulsesPerTurn, bus)
    : undefined;
  const sensor = simulator?.rider ?? sensorFor(options);
  const coprocessor = simulator && !options.feather ? new Link(simulator.feather.open) : coprocessorFor(options);
  const recorder = new TraceRecorder(sensor.kind);
  const settings = new LiveSettings(profiles.startingSettings);
  const pedals = new Pedals(
    {
      kind: sensor.kind,
      pulsesPerTurn: fromFlags.pulsesPerTurn ?? calibration.value.pulsesPerTurn ?? initial.pulsesPerTurn,
      invertDirection: fromFlags.invertDirection ?? calibration.value.invertDirection ?? initial.invertDirection,
    },
    settings.current,
  );
  const controller = new Controller({ pedals, settings, coprocessor, bus });
  const desk = new PairingDesk(pairings, (waiting) => controller.setBlinking(waiting));
  const dispatcher = new Dispatcher(options.debug ? bus : undefined);
  const network = new NetworkSupervisor({
    program: new URL('./network-thread.js', import.meta.url),
    options,
    dispatcher,
    bus,
    pairings,
    identity: storage.open(IDENTITY),
    log,
  });

  const health = (): Health =>
    healthOf({
      simulated: options.simulate,
      virtualFeather: options.simulate && !options.feather,
      sensor: { ...sensor.status(), kind: sensor.kind, counters: pedals.engine.counters },
      link: coprocessor.status(),
      storageProblems: storage.problems,
      network: { restarts: network.restarts },
    });
  const logProblems = problemLogger(log);
  let started = false;
  function healthChanged(): void {
    if (!started) return;
    logProblems(health().problems);
    bus.emit('changed', { what: 'health' });
  }

  dispatcher.add({
    ...liveHandlers({ controller, settings, pedals }),
    ...responseHandlers(settings),
    ...storedHandlers(profiles, settings),
    ...sensorHandlers({ controller, pedals, recorder, calibration, bus }),
    ...pairingHandlers(desk, pairings),
    ...updateHandlers,
    ...unitHandlers({ bus, dispatcher, coprocessor, settings, health, debug: options.debug }),
    ...simulator?.handlers,
  });

  dispatcher.start();
  controller.start();
  coprocessor.start({
    onStatus() {
      controller.publishState();
      healthChanged();
    },
    onButton(event) {
      if (event === 'press' || !desk.hold()) settings.setEnabled(!settings.current.enabled);
    },
  });
  await sensor.start({
    onSample(sample) {
      controller.sample(sample);
      recorder.record(sample);
    },
    onStatus: healthChanged,
  });

  // Pedalling works from here on. The rest is loaded behind it.
  const stopHsp = options.hspPort
    ? (await import('./hsp/port.js')).serveHsp(options.hspPort, { dispatcher, bus, log })
    : undefined;
  const { startSteering } = await import('./steering/start.js');
  const steering = await startSteering({ controller, dispatcher, storage, options }, simulator?.steering);
  dispatcher.add((await import('./wifi/handlers.js')).wifiHandlers());
  const listening = network.start().then((url) => {
    started = true;
    healthChanged();
    return url;
  });

  return {
    bus,
    dispatcher,
    listening,
    async stop() {
      started = false;
      sensor.stop();
      controller.stop();
      await Promise.all([coprocessor.stop(), stopHsp?.(), steering.stop(), network.stop()]);
      await storage.idle();
    },
  };
}

import type { Bus } from '../controller/bus.js';
import type { Controller } from '../controller/controller.js';
import type { Dispatcher, Handlers } from '../controller/dispatcher.js';
import type { LiveSettings } from '../controller/settings.js';
import { STEERING_DEFAULTS, type SteeringSettings } from '../protocol/steering.js';
import { serialPort } from '../serial/port.js';
import type { Storage } from '../storage/storage.js';
import { STEERING, steeringHandlers } from './handlers.js';
import { Steering, type SteeringDevices } from './steering.js';

/** The real devices, or the simulator's with its own defaults and commands. */
export interface SteeringHardware extends SteeringDevices {
  defaults: SteeringSettings;
  handlers?(steering: Steering): Handlers;
}

const REAL: SteeringHardware = { defaults: STEERING_DEFAULTS, cameraPort: serialPort };

interface Parts {
  bus: Bus;
  controller: Controller;
  dispatcher: Dispatcher;
  settings: LiveSettings;
  storage: Storage;
  options: { feather?: string; hspPort?: string };
}

/** Joins steering to the controller, and switches on what the rider has stored. */
export async function startSteering(
  { bus, controller, dispatcher, settings, storage, options }: Parts,
  hardware = REAL,
): Promise<Steering> {
  const store = storage.open(STEERING);
  let announced = '';
  const steering = new Steering(hardware.defaults, hardware, () => {
    controller.refresh();
    const problems = steering.problems.join();
    if (problems === announced) return;
    announced = problems;
    bus.emit('changed', { what: 'health' });
  });
  settings.inputs.cameraOn = () => steering.settings.camera.enabled;
  controller.extraInputs.add(steering.merge);
  dispatcher.add({
    ...steeringHandlers(steering, store, { Feather: options.feather, HSP: options.hspPort }),
    ...hardware.handlers?.(steering),
  });
  await steering.change(store.value);
  return steering;
}

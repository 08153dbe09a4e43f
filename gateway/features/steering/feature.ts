import { realpath } from 'node:fs/promises';
import type { Bus } from '../../controller/bus.js';
import type { Controller } from '../../controller/controller.js';
import type { Dispatcher, Handlers } from '../../controller/dispatcher.js';
import type { LiveSettings } from '../../controller/settings.js';
import { serialPort } from '../../platform/serial/port.js';
import type { Storage } from '../../platform/storage/storage.js';
import type { Store, StoreKind } from '../../platform/storage/store.js';
import {
  STEERING_DEFAULTS,
  steeringChange,
  type SteeringChange,
  type SteeringReport,
  type SteeringSettings,
} from '../../protocol/steering.js';
import { invalidField } from '../../protocol/validate.js';
import { Steering, withChange, type SteeringDevices } from './steering.js';

/** Only what the rider has set. */
export const STEERING: StoreKind<SteeringChange> = { name: 'steering', schema: steeringChange, initial: {} };

const resolved = (path: string): Promise<string> => realpath(path).catch(() => path);

/** `portsInUse` names the gateway's other serial ports by what they are for. */
export function steeringHandlers(
  steering: Steering,
  store: Store<SteeringChange>,
  portsInUse: Record<string, string | undefined>,
): Handlers {
  // Should the camera get to the Feather's port first, its lock would stop the pedals from reaching the PC.
  async function checkPort(change: SteeringChange): Promise<void> {
    const { enabled, port } = withChange(steering.settings, change).camera;
    if (!enabled && change.camera?.port === undefined) return;
    for (const [user, path] of Object.entries(portsInUse)) {
      if (path === undefined || (await resolved(path)) !== (await resolved(port))) continue;
      throw invalidField('camera.port', `is the ${user} port; give the camera a USB serial adapter of its own`);
    }
  }

  async function save(change: SteeringChange): Promise<SteeringReport> {
    await store.update((stored) => withChange(stored, change));
    return steering.change(change);
  }

  return {
    get_steering: () => steering.report(),
    set_steering: (change) => checkPort(change).then(() => steering.change(change)),
    save_steering: (change) => checkPort(change).then(() => save(change)),
    calibrate_steering: () => save({ camera: { centreX: steering.findCentreX() } }),
  };
}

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

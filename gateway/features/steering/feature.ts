import { realpath } from 'node:fs/promises';
import type { Handlers } from '../../controller/dispatcher.js';
import { failures, type Feature } from '../../controller/feature.js';
import { verdictOn } from '../../controller/health.js';
import type { steeringCommands } from '../../protocol/commands/steering.js';
import type { Store, StoreKind } from '../../platform/storage/store.js';
import {
  steeringChange,
  type SteeringChange,
  type SteeringReport,
  type SteeringSettings,
} from '../../protocol/steering.js';
import { invalidField } from '../../protocol/validate.js';
import { Steering, withChange, type SteeringDevices } from './steering.js';

/** Only what the rider has set. */
export const STEERING: StoreKind<SteeringChange> = { name: 'steering', schema: steeringChange, initial: {} };

type Names = keyof typeof steeringCommands;
export type SimulatorNames = 'simulate_lean' | 'simulate_joypad';

const resolved = (path: string): Promise<string> => realpath(path).catch(() => path);

/** `portsInUse` names the gateway's other serial ports by what they are for. */
function steeringHandlers(
  steering: Steering,
  store: Store<SteeringChange>,
  portsInUse: Record<string, string | undefined>,
): Handlers<Exclude<Names, SimulatorNames>> {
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

/** The real devices, or virtual ones with their own defaults and the commands that work them. */
export interface SteeringHardware extends SteeringDevices {
  defaults: SteeringSettings;
  handlers?(steering: Steering): Handlers<SimulatorNames>;
}

interface Needs {
  steeringHardware: SteeringHardware;
  options: { feather?: string; hspPort?: string };
}

/** Joins the pad and the camera to the controller, and switches on what the rider has stored. */
export const steering: Feature<Names, Needs> = {
  async start({ steeringHardware: hardware, bus, controller, settings, storage, options }) {
    const store = storage.open(STEERING);
    let announced = '';
    const inputs = new Steering(hardware.defaults, hardware, () => {
      controller.refresh();
      const problems = inputs.problems.join();
      if (problems === announced) return;
      announced = problems;
      bus.emit('changed', { what: 'health' });
    });
    inputs.settingsListeners.add(({ camera }) => settings.noteInputs({ cameraOn: camera.enabled }));
    controller.extraInputs.add(inputs.merge);
    await inputs.change(store.value);
    return {
      handlers: {
        ...steeringHandlers(inputs, store, { Feather: options.feather, HSP: options.hspPort }),
        ...(hardware.handlers?.(inputs) ?? { simulate_lean: null, simulate_joypad: null }),
      },
      verdicts: () => ({ steering: verdictOn(inputs.problems) }),
      stop: () => inputs.stop(),
    };
  },
  check: (health) => failures('steering', health.steering),
};

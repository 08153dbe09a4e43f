import { realpath } from 'node:fs/promises';
import type { Handlers } from '../controller/dispatcher.js';
import { type SteeringChange, steeringChange, type SteeringReport } from '../protocol/steering.js';
import { invalidField } from '../protocol/validate.js';
import type { Store, StoreKind } from '../storage/store.js';
import { type Steering, withChange } from './steering.js';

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

import * as z from 'zod/mini';
import type { Bus } from '../../controller/bus.js';
import type { Controller } from '../../controller/controller.js';
import type { Handlers } from '../../controller/dispatcher.js';
import type { Role } from '../../core/access/rules.js';
import type { Pedals } from '../../core/actions/pedals.js';
import type { Store, StoreKind } from '../../platform/storage/store.js';
import { sensorSettingsSchema, type SensorSettings } from '../../protocol/commands/sensor.js';
import type { TraceRecorder } from '../../sources/trace/recorder.js';

/** Empty until the rider calibrates. */
export const CALIBRATION: StoreKind<Partial<SensorSettings>> = {
  name: 'sensor',
  schema: z.partial(sensorSettingsSchema),
  initial: {},
};

export interface SensorParts {
  controller: Controller;
  pedals: Pedals;
  recorder: TraceRecorder;
  calibration: Store<Partial<SensorSettings>>;
  bus: Bus;
}

export function sensorHandlers({ controller, pedals, recorder, calibration, bus }: SensorParts): Handlers {
  const changed = (change: Partial<SensorSettings>): SensorSettings => ({
    pulsesPerTurn: change.pulsesPerTurn ?? pedals.sensor.pulsesPerTurn,
    invertDirection: change.invertDirection ?? pedals.sensor.invertDirection,
  });
  const apply = (sensor: SensorSettings, role: Role): SensorSettings => {
    controller.setSensor(sensor, role);
    bus.emit('changed', { what: 'sensor' });
    return sensor;
  };
  return {
    get_sensor: () => changed({}),
    set_sensor: (change, { role }) => apply(changed(change), role),
    async save_sensor(change, { role }) {
      const sensor = changed(change);
      await calibration.update(() => sensor);
      return apply(sensor, role);
    },
    get_ring: () => ({ edges: pedals.engine.ring() }),
    get_trace: () => recorder.toCsv(),
    get_ride: () => controller.ride.summary(performance.now()),
    reset_ride() {
      controller.ride.reset(performance.now());
      return controller.ride.summary(performance.now());
    },
  };
}

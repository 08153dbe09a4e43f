import * as z from 'zod/mini';
import type { Feature, Finding } from '../../controller/feature.js';
import type { Role } from '../../core/access/rules.js';
import type { StoreKind } from '../../platform/storage/store.js';
import { sensorSettingsSchema, type SensorSettings, type SensorStatus } from '../../protocol/commands/sensor.js';
import type { PulseSource } from '../../sources/pulses.js';

/** Empty until the rider calibrates. */
export const CALIBRATION: StoreKind<Partial<SensorSettings>> = {
  name: 'sensor',
  schema: z.partial(sensorSettingsSchema),
  initial: {},
};

/** `base`, with what `change` sets. */
export const withChange = (base: SensorSettings, change: Partial<SensorSettings>): SensorSettings => ({
  pulsesPerTurn: change.pulsesPerTurn ?? base.pulsesPerTurn,
  invertDirection: change.invertDirection ?? base.invertDirection,
});

function sensorFindings({ state, problem, kind, counters: { edges, missed, rejected } }: SensorStatus): Finding[] {
  if (state !== 'ok') return [['FAIL', 'pins', problem ?? state]];
  const counted = `${edges} edges, ${missed} missed, ${rejected} rejected`;
  let signal: Finding = ['ok', 'sensor', counted];
  if (edges === 0)
    signal = ['note', 'sensor', 'no edge seen; if you pedalled, check its power, pull-ups and gap to the ring'];
  else if (missed > edges / 50)
    signal = ['note', 'sensor', `${counted}; move it closer to the ring, or look for a weak magnet`];
  else if (kind !== 'reed' && rejected > edges / 10)
    signal = ['note', 'sensor', `${counted}; check the pull-ups and cable`];
  return [['ok', 'pins', `open, for a ${kind} sensor`], signal];
}

type Names = 'get_sensor' | 'set_sensor' | 'save_sensor' | 'get_ring' | 'get_trace';

/** The settings of a sensor that has pins, and what a maker needs to mount one. */
export const calibration: Feature<Names, { pulses: PulseSource }> = {
  start({ pulses, storage, settings, controller, bus }) {
    const store = storage.open(CALIBRATION);
    settings.noteInputs({ sensor: pulses.settings });

    function apply(sensor: SensorSettings, role: Role): SensorSettings {
      settings.authorizeInputs(role, { sensor });
      if (role === 'trusted' || pulses.wouldChange(sensor)) settings.withholding.trustsSensor = role === 'trusted';
      settings.noteInputs({ sensor });
      pulses.configure(sensor);
      controller.refresh();
      bus.emit('changed', { what: 'sensor' });
      return sensor;
    }

    return {
      handlers: {
        get_sensor: () => withChange(pulses.settings, {}),
        set_sensor: (change, { role }) => apply(withChange(pulses.settings, change), role),
        async save_sensor(change, { role }) {
          const sensor = withChange(pulses.settings, change);
          await store.update(() => sensor);
          return apply(sensor, role);
        },
        get_ring: () => ({ edges: pulses.ring() }),
        get_trace: () => pulses.traceCsv(),
      },
    };
  },
  check: ({ sensor }) => sensorFindings(sensor),
};

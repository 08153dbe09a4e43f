import type { Feature, Finding } from '../../controller/feature.js';
import type { Role } from '../../core/access/rules.js';
import { Queue } from '../../platform/queue.js';
import type { SensorSettings, SensorStatus, Wiring } from '../../protocol/commands/sensor.js';
import type { PulseSource, Sensor } from '../../sources/pulses.js';
import { CHIP_PRO, readBoard } from './board-pins.js';
import { storeChoice, WIRING, withChange, type SensorChange } from './choice.js';
import { checkWiring, chosenIn, needsOtherSensor, pinFailure, refuseGuestsWiring } from './wiring.js';

function sensorFindings({ state, problem, kind, counters: { edges, missed, rejected } }: SensorStatus): Finding[] {
  if (state !== 'ok') return [['FAIL', 'pins', problem ?? state]];
  const counted = `${edges} edges, ${missed} missed, ${rejected} rejected`;
  let signal: Finding = ['ok', 'sensor', counted];
  if (edges === 0)
    signal = ['note', 'sensor', 'no edge seen; if you pedalled, check its power, pull-ups and gap to the magnets'];
  else if (missed > edges / 50)
    signal = ['note', 'sensor', `${counted}; move it closer to the magnets, or look for a weak magnet`];
  else if (kind !== 'reed' && rejected > edges / 10)
    signal = ['note', 'sensor', `${counted}; check the pull-ups and cable`];
  return [['ok', 'pins', `open, for a ${kind} sensor`], signal];
}

type Names =
  'get_sensor' | 'set_sensor' | 'save_sensor' | 'get_sensor_flags' | 'get_readings' | 'get_ring' | 'get_trace';

interface Needs {
  pulses: PulseSource;
  sensorFor: (settings: SensorSettings) => Sensor;
  sensorFlags: SensorChange;
  options: { simulate: boolean };
}

/** The choice and the settings of a sensor that has pins, and what a maker needs to mount one. */
export const calibration: Feature<Names, Needs> = {
  start({ pulses, sensorFor, sensorFlags, options, storage, settings, controller, bus }) {
    const queue = new Queue();
    const { kind, speedPin, directionPin } = storage.open(WIRING).value;
    /** What the next save stores of the wiring. */
    let chosen: Partial<Wiring> = {
      ...(kind && { kind }),
      ...(speedPin && { speedPin }),
      ...(directionPin && { directionPin }),
    };
    settings.noteInputs({ sensor: pulses.settings });

    /** Goes back to the former sensor if a pin does not work, or `keep` fails. */
    async function rewire(sensor: SensorSettings, keep: () => Promise<void>): Promise<void> {
      const former = pulses.settings;
      try {
        const { state, problem } = await pulses.rewire(sensorFor(sensor), sensor);
        if (state !== 'ok') throw pinFailure(problem ?? 'the pins did not open');
        await keep();
      } catch (error) {
        await pulses.rewire(sensorFor(former), former);
        // Its counters and readings have started again.
        bus.emit('changed', { what: 'sensor' });
        throw error;
      }
    }

    async function apply(change: SensorChange, role: Role, stores: boolean): Promise<SensorSettings> {
      const former = pulses.settings;
      const sensor = withChange(former, change);
      if (role !== 'trusted') refuseGuestsWiring(former, sensor);
      checkWiring(former, sensor, () => (options.simulate ? CHIP_PRO : readBoard()));
      settings.authorizeInputs(role, { sensor });

      const nowChosen = role === 'trusted' ? { ...chosen, ...chosenIn(change, sensor) } : chosen;
      const keep = async (): Promise<void> => (stores ? storeChoice(storage, sensor, nowChosen) : undefined);
      if (needsOtherSensor(former, sensor)) await rewire(sensor, keep);
      else if (stores) await keep();
      chosen = nowChosen;

      if (role === 'trusted' || pulses.wouldRemeasure(sensor)) settings.withholding.trustsSensor = role === 'trusted';
      settings.noteInputs({ sensor });
      pulses.configure(sensor);
      controller.refresh();
      bus.emit('changed', { what: 'sensor' });
      return sensor;
    }

    return {
      handlers: {
        get_sensor: () => pulses.settings,
        set_sensor: (change, { role }) => queue.add(() => apply(change, role, false)),
        save_sensor: (change, { role }) => queue.add(() => apply(change, role, true)),
        get_sensor_flags: () => sensorFlags,
        get_readings: ({ after }) => pulses.readings(after),
        get_ring: () => ({ edges: pulses.ring() }),
        get_trace: () => pulses.traceCsv(),
      },
      stop: () => queue.idle(),
    };
  },
  check: ({ sensor }) => sensorFindings(sensor),
};

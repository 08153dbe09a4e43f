import type { Feature, Finding } from '../../controller/feature.js';
import type { Role } from '../../core/access/rules.js';
import { Queue } from '../../platform/queue.js';
import {
  isWireless,
  type SensorSettings,
  type SensorStatus,
  type WiredSettings,
  type WirelessChoice,
  type Wiring,
} from '../../protocol/commands/sensor.js';
import { invalidField } from '../../protocol/validate.js';
import type { PulseSource, Sensor } from '../../sources/pulses.js';
import type { SourceSwitch } from '../../sources/switch.js';
import { CHIP_PRO, readBoard } from './board-pins.js';
import { storeChoice, WIRELESS, WIRING, withChange, type SensorChange, type StoredWireless } from './choice.js';
import { choiceAfter, wirelessFindings } from './wireless.js';
import { checkWiring, chosenIn, needsOtherSensor, pinFailure, refuseGuestsChoice } from './wiring.js';

function wiredFindings({ state, problem, kind, counters: { edges, missed, rejected } }: SensorStatus): Finding[] {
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
  source: SourceSwitch;
  pulses: PulseSource;
  sensorFor: (settings: WiredSettings) => Sensor;
  sensorFlags: SensorChange;
  options: { simulate: boolean };
}

/** The choice of sensor, the settings of one that has pins, and what a maker needs to mount that. */
export const calibration: Feature<Names, Needs> = {
  start({ source, pulses, sensorFor, sensorFlags, options, storage, settings, controller, bus }) {
    const queue = new Queue();
    const { kind, speedPin, directionPin } = storage.open(WIRING).value;
    /** What the next save stores of the wiring. */
    let chosen: Partial<Wiring> = {
      ...(kind && { kind }),
      ...(speedPin && { speedPin }),
      ...(directionPin && { directionPin }),
    };
    const wirelessStore = storage.open(WIRELESS);
    /** Likewise. It differs from the live one while a flag has put the wires in its place. */
    let chosenWireless: StoredWireless = wirelessStore.value;
    settings.noteInputs({ sensor: pulses.settings });

    const live = (): SensorSettings => ({ ...pulses.settings, ...source.wireless?.choice });

    /** So that the device is still called by its name while it sleeps after a restart. */
    async function storeName(): Promise<void> {
      const { wireless } = source;
      const stored = wirelessStore.value;
      if (!stored || stored.name || !wireless?.name || wireless.choice.device !== stored.device) return;
      await wirelessStore.update(() => ({ ...stored, name: wireless.name }));
    }
    let isNameStored = false;
    source.bikeListeners.add(() => {
      if (isNameStored || !source.wireless?.name) return;
      isNameStored = true;
      // A failure shows in health.
      queue.add(storeName).catch(() => {});
    });

    const exchange = (sensor: WiredSettings, wireless: WirelessChoice | undefined): Promise<void> =>
      source.change(wireless, () => pulses.refit(sensorFor(sensor), sensor));

    /** A device that sleeps, or a radio that is missing, may yet come: those choices stand. */
    function refuseUnusable(): void {
      const { state, problem } = source.status();
      const { wireless } = source;
      if (!wireless && state !== 'ok') throw pinFailure(problem ?? 'the pins did not open');
      if (wireless?.fault?.fault !== 'unsuitable') return;
      throw invalidField('device', `cannot be used: ${wireless.fault.message}. The former setting stays`);
    }

    /** Goes back to the former sensor if this one does not work, or `keep` fails. */
    async function replace(
      sensor: WiredSettings,
      wireless: WirelessChoice | undefined,
      keep: () => Promise<void>,
    ): Promise<void> {
      const former = pulses.settings;
      const formerWireless = source.wireless && { ...source.wireless.choice, name: source.wireless.name };
      try {
        isNameStored = false;
        await exchange(sensor, wireless);
        refuseUnusable();
        await keep();
      } catch (error) {
        await exchange(former, formerWireless);
        // Its counters and readings have started again.
        bus.emit('changed', { what: 'sensor' });
        throw error;
      }
    }

    async function apply(change: SensorChange, role: Role, stores: boolean): Promise<SensorSettings> {
      const former = pulses.settings;
      const formerWireless = source.wireless?.choice;
      const kind = change.kind && isWireless(change.kind) ? former.kind : change.kind;
      const sensor = withChange(former, { ...change, kind });
      if (role !== 'trusted') {
        refuseGuestsChoice(former, sensor);
        refuseGuestsChoice(live(), { kind: change.kind, device: change.device });
      }
      const wireless = await choiceAfter(formerWireless, change);
      checkWiring(former, sensor, () => (options.simulate ? CHIP_PRO : readBoard()));
      settings.authorizeInputs(role, { sensor });

      const wiredChange = { ...change, kind: wireless ? undefined : kind };
      const nowChosen = role === 'trusted' ? { ...chosen, ...chosenIn(wiredChange, sensor) } : chosen;
      const decidesKind = role === 'trusted' && (change.kind ?? change.device) !== undefined;
      const nowWireless = decidesKind ? (wireless ?? null) : chosenWireless;
      async function keep(): Promise<void> {
        const name = source.wireless?.name;
        if (stores)
          await storeChoice(storage, sensor, nowChosen, nowWireless && { ...nowWireless, ...(name && { name }) });
      }
      const needsOtherSource = wireless !== formerWireless || (!wireless && needsOtherSensor(former, sensor));
      if (needsOtherSource) await replace(sensor, wireless, keep);
      else if (stores) await keep();
      chosen = nowChosen;
      chosenWireless = nowWireless;

      const guestRemeasures = !wireless && pulses.wouldRemeasure(sensor);
      if (role === 'trusted' || guestRemeasures) settings.withholding.trustsSensor = role === 'trusted';
      settings.noteInputs({ sensor });
      pulses.configure(sensor);
      controller.refresh();
      bus.emit('changed', { what: 'sensor' });
      return live();
    }

    return {
      handlers: {
        get_sensor: live,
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
  check: ({ sensor }) => (sensor.wireless ? wirelessFindings(sensor) : wiredFindings(sensor)),
};

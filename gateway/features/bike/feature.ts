import type { Caller } from '../../controller/dispatcher.js';
import type { Feature } from '../../controller/feature.js';
import { authorize } from '../../core/access/rules.js';
import type { bikeCommands, BikeState } from '../../protocol/commands/bike.js';
import { HoloseatError } from '../../protocol/errors.js';
import type { SourceSwitch } from '../../sources/switch.js';
import type { Resistance } from '../../sources/wireless/resistance.js';
import type { Transports } from '../../sources/wireless/transports.js';

interface Needs {
  source: SourceSwitch;
  transports: () => Promise<Transports>;
}

/** The search for wireless bikes, and what one has beside cadence: power, heart rate and resistance. */
export const bike: Feature<keyof typeof bikeCommands, Needs> = {
  start({ source, transports, bus }) {
    const state = (): BikeState => source.wireless?.bike ?? { hasResistance: false };
    let told: number | undefined;

    function publish(): void {
      bus.update('bike', state());
      const percent = source.wireless?.resistance?.percent;
      if (percent !== undefined && percent !== told) bus.emit('resistance', { resistance: percent });
      told = percent;
    }
    source.bikeListeners.add(publish);
    publish();

    function resistanceFor(command: string): Resistance {
      const resistance = source.wireless?.resistance;
      if (resistance) return resistance;
      throw new HoloseatError('unsupported', `${command} is not supported: the hardware has no resistance control`);
    }

    async function setResistance(input: { resistance: number }): Promise<{ resistance: number }> {
      const former = told;
      const resistance = await resistanceFor('set_resistance').set(Math.round(input.resistance));
      // On a connection the event is the only answer, so it is sent even if nothing changed.
      if (resistance === former) bus.emit('resistance', { resistance });
      return { resistance };
    }
    function precheck({ role }: Caller): void {
      resistanceFor('set_resistance');
      authorize(role, 'trusted');
    }

    return {
      handlers: {
        get_nearby: async () => (await transports()).nearby(),
        get_bike: state,
        get_resistance: () => ({ resistance: resistanceFor('get_resistance').percent }),
        set_resistance: Object.assign(setResistance, { precheck }),
      },
    };
  },
};

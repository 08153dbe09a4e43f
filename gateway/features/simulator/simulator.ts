import type { Bus } from '../../controller/bus.js';
import type { Handlers } from '../../controller/dispatcher.js';
import type { LiveSettings } from '../../controller/settings.js';
import { VirtualFeather } from '../../outputs/feather/virtual.js';
import type { simulatorCommands, SimulatorState } from '../../protocol/commands/simulator.js';
import { codeOf, FIRST_MODIFIER } from '../../protocol/keys.js';
import { VirtualRider } from '../../sources/simulated/rider.js';

/** The virtual rider and Feather, with the commands that work them. */
export class Simulator {
  readonly feather = new VirtualFeather(() => this.publish());
  readonly rider: VirtualRider;

  readonly handlers: Handlers<keyof typeof simulatorCommands> = {
    get_simulator: () => this.state,
    set_simulator: ({ cadence, auto, plugged }, { role }) => {
      if (cadence || auto) this.keyRule?.authorizeRiding(role);
      if (cadence === 0) this.keyRule?.authorizeStopping(role, 'cadence');
      if (auto === false) this.keyRule?.authorizeStopping(role, 'auto');
      if (cadence !== undefined) this.rider.pedalAt(cadence);
      else if (auto) this.rider.rideAlone();
      else if (auto === false && this.rider.auto) this.rider.pedalAt(0);
      if (plugged !== undefined) this.feather.setPlugged(plugged);
      return this.state;
    },
    press_button: ({ hold }) => {
      this.feather.pressButton(hold ? 'hold' : 'press');
      return this.state;
    },
  };

  constructor(
    pulsesPerTurn: number,
    private readonly bus: Bus,
    /** Given where keys reach a real PC: it judges who may move, or stop, in the rider's place. */
    private readonly keyRule?: Pick<LiveSettings, 'authorizeRiding' | 'authorizeStopping'>,
  ) {
    this.rider = new VirtualRider(pulsesPerTurn, () => this.publish());
  }

  get state(): SimulatorState {
    const { rider, feather } = this;
    const { modifiers, keys, ...hid } = feather.state;
    const modifierUsages = [...Array(8).keys()]
      .filter((bit) => modifiers & (1 << bit))
      .map((bit) => FIRST_MODIFIER + bit);
    return {
      auto: rider.auto,
      cadence: rider.targetRpm,
      turns: Math.floor(rider.turns),
      plugged: feather.plugged,
      led: feather.led,
      joypad: feather.joypad,
      hid: { keys: [...modifierUsages, ...keys].flatMap((usage) => codeOf(usage) ?? []), ...hid },
    };
  }

  private publish(): void {
    this.bus.update('simulator', this.state);
  }
}

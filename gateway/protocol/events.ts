import type { Device } from './actions.js';
import type { BikeState } from './commands/bike.js';
import type { SimulatorState } from './commands/simulator.js';
import type { Configuration } from './configuration.js';
import type { Message } from './message.js';

export type EnabledState = 'enabled' | 'disabled' | 'disconnected';

export interface ControllerVersion {
  device: string;
  hwVer: string;
  fwVer: string;
}

/** The events of the Holoseat Serial Protocol, which every client gets. */
export interface CoreEvents {
  enabled: { state: EnabledState };
  cadence: { cadence: number };
  configuration: { configuration: Configuration };
  /** In percent of the bike's range. Only while the bike has resistance control. */
  resistance: { resistance: number };
  message: { type: 'controller_version'; message: ControllerVersion } | { type: 'controller_error'; message: string };
  /** The answer, to its sender alone, of a command that the protocol gives no event of its own. */
  reply: { command: string; result: unknown };
}

/** Events that a client gets only after it subscribes to them. */
export interface TopicEvents {
  /** What the pedals hold on the PC. */
  held: { device: Device; actions: readonly string[] };
  /** The live settings that `configuration` does not carry. */
  settings: { enabled: boolean; stepsize: number; profile: string };
  /** Something that is not pushed has changed, and can be fetched again. */
  changed: {
    what: 'defaults' | 'profiles' | 'pairings' | 'access' | 'sensor' | 'usb' | 'trainer' | 'rides' | 'health';
  };
  /** What a wireless bike measures beside cadence. */
  bike: BikeState;
  simulator: SimulatorState;
  /** Under `--debug`, the controller's traffic. */
  monitor: { direction: 'in' | 'out'; message: Message };
}

export type Events = CoreEvents & TopicEvents;
export type Topic = keyof TopicEvents;
export type GatewayEvent = { [N in keyof Events]: { event_name: N; data: Events[N] } }[keyof Events];

export const TOPICS = ['held', 'settings', 'changed', 'bike', 'simulator', 'monitor'] as const satisfies Topic[];

export const isTopic = (name: string): name is Topic => (TOPICS as readonly string[]).includes(name);

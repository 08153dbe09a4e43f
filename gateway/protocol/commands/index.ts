import type * as z from 'zod/mini';
import { HoloseatError } from '../errors.js';
import { bikeCommands } from './bike.js';
import type { Command } from './command.js';
import { liveCommands } from './live.js';
import { pairingCommands } from './pairing.js';
import { responseCommands } from './responses.js';
import { rideCommands } from './rides.js';
import { sensorCommands } from './sensor.js';
import { sessionCommands } from './session.js';
import { simulatorCommands } from './simulator.js';
import { steeringCommands } from './steering.js';
import { storedCommands } from './stored.js';
import { trainerCommands } from './trainer.js';
import { unitCommands } from './unit.js';
import { usbCommands } from './usb.js';
import { wifiCommands } from './wifi.js';
import { updateCommands } from './update.js';

const table = {
  ...sessionCommands,
  ...liveCommands,
  ...responseCommands,
  ...storedCommands,
  ...sensorCommands,
  ...bikeCommands,
  ...rideCommands,
  ...unitCommands,
  ...usbCommands,
  ...pairingCommands,
  ...updateCommands,
  ...steeringCommands,
  ...trainerCommands,
  ...wifiCommands,
  ...simulatorCommands,
};

export type CommandName = keyof typeof table;
/** A command's input as a caller writes it. */
export type Input<N extends CommandName> = z.input<(typeof table)[N]['input']>;
/** A command's input once it is checked. */
export type Checked<N extends CommandName> = z.output<(typeof table)[N]['input']>;
export type Output<N extends CommandName> = z.output<(typeof table)[N]['output']>;

export const COMMANDS: Readonly<Record<CommandName, Command>> = table;

export function commandNamed(name: string): CommandName {
  if (Object.hasOwn(table, name)) return name as CommandName;
  const problem = `event_name ${JSON.stringify(name)} is not known; try set_enabled or set_configuration`;
  throw new HoloseatError('not_found', problem, { field: 'event_name' });
}

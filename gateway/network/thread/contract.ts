import type { AccessMode, Role } from '../../access/rules.js';
import type { CommandName } from '../../protocol/commands/index.js';
import type { Refusal } from '../../protocol/errors.js';
import type { GatewayEvent } from '../../protocol/events.js';

/** What the unit calls itself on the LAN. `number` is 1 for holoseat.local, 2 for holoseat-2.local. */
export interface Identity {
  id: string;
  number: number;
}

/** What the network thread starts with. */
export interface NetworkSetup {
  host: string;
  port: number;
  access: AccessMode;
  hostNames: readonly string[];
  identity: Identity;
  tokenHashes: readonly string[];
}

export type ToNetwork =
  | { kind: 'result'; id: number; result: unknown }
  | { kind: 'refusal'; id: number; refusal: Refusal }
  | { kind: 'event'; event: GatewayEvent }
  | { kind: 'tokens'; tokenHashes: readonly string[] }
  | { kind: 'stop' };

export type ToController =
  /** The data goes as text: cloning a deeply nested value can fail on arrival, which would leave it unanswered. */
  | { kind: 'run'; id: number; name: CommandName; json: string; role: Role }
  | { kind: 'abort'; id: number }
  | { kind: 'listening'; port: number }
  | { kind: 'named'; identity: Identity };

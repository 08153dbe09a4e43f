import type { Role } from '../../core/access/rules.js';
import type { CommandName } from '../../protocol/commands/index.js';
import type { Refusal } from '../../protocol/errors.js';
import type { GatewayEvent } from '../../protocol/events.js';
import type { AccessPolicy } from '../access/gate.js';

/** What the unit calls itself on the LAN. `number` is 1 for holoseat.local, 2 for holoseat-2.local. */
export interface Identity {
  id: string;
  number: number;
}

/** What the network thread starts with. */
export interface NetworkSetup {
  host: string;
  port: number;
  hostNames: readonly string[];
  identity: Identity;
  policy: AccessPolicy;
}

/** Starts a feature's service or changes its settings; without settings, stops it. */
export interface ServiceOrder {
  kind: 'service';
  name: string;
  settings: unknown;
  /** The state that the service has missed. */
  present: GatewayEvent[];
}

/** Each order gets one `service-done`. */
export type ServiceReport = { kind: 'service-status'; name: string; status: unknown } | { kind: 'service-done' };

export type ToNetwork =
  | ServiceOrder
  | { kind: 'result'; id: number; result: unknown }
  | { kind: 'refusal'; id: number; refusal: Refusal }
  | { kind: 'event'; event: GatewayEvent }
  | { kind: 'policy'; policy: AccessPolicy }
  /** Something lasts only as long as this connection, so its peer's death must be noticed soon. */
  | { kind: 'watch'; connectionId: string }
  | { kind: 'stop' };

export type ToController =
  | ServiceReport
  /** The data goes as text: cloning a deeply nested value can fail on arrival, which would leave it unanswered. */
  | { kind: 'run'; id: number; name: CommandName; json: string; role: Role; connectionId?: string }
  | { kind: 'abort'; id: number }
  | { kind: 'closed'; connectionId: string }
  | { kind: 'listening'; port: number }
  /** Clients may learn this from here on, so it must outlast a restart. */
  | { kind: 'identity'; identity: Identity };

import type { Role } from '../core/access/rules.js';
import { COMMANDS, type Checked, type CommandName, type Output } from '../protocol/commands/index.js';
import { HoloseatError } from '../protocol/errors.js';
import { isTopic } from '../protocol/events.js';
import { validate } from '../protocol/validate.js';
import type { Bus } from './bus.js';

export interface Caller {
  role: Role;
  /** Its signal, which Node makes only when asked for, aborts when the caller has gone away. */
  request?: { readonly signal: AbortSignal };
  /**
   * One signal for all commands of a lasting connection, aborted when that ends, which may be before a command runs.
   * REST has none. Read it only to use it: from then on a network peer is probed, and dropped if it falls silent.
   */
  readonly connection?: AbortSignal;
}

interface Handler<N extends CommandName> {
  (input: Checked<N>, caller: Caller): Output<N> | Promise<Output<N>>;
  /** Throws if the command is to be refused whatever its input. */
  precheck?(caller: Caller): void;
}

export type Handlers<Names extends CommandName = CommandName> = { [N in Names]: Handler<N> };

/** Null stands for a command that this unit does not have, as a real one has none of the simulator's. */
export type HandlerTable<Names extends CommandName = CommandName> = { [N in Names]: Handler<N> | null };

/** The controller's one door: every transport's requests are checked and run here. */
export class Dispatcher {
  /** With `monitor`, the commands and that bus's events are also published on it, for the message monitor. */
  constructor(
    private readonly handlers: HandlerTable,
    private readonly monitor?: Bus,
  ) {
    monitor?.listen((message) => {
      if (!isTopic(message.event_name)) monitor.emit('monitor', { direction: 'out', message });
    });
  }

  async run<N extends CommandName>(name: N, data: unknown, caller: Caller): Promise<Output<N>> {
    const { access, input } = COMMANDS[name];
    // Polling would drown the monitor, and only `live` input is sure to hold no secret.
    if (access !== 'read') {
      const message = { event_name: name, data: access === 'live' ? data : undefined };
      this.monitor?.emit('monitor', { direction: 'in', message });
    }
    const handler: HandlerTable[N] = this.handlers[name];
    if (!handler) throw new HoloseatError('not_found', `${name} does not exist on this unit`);
    handler.precheck?.(caller);
    return handler(validate(input, data ?? {}) as Checked<N>, caller);
  }
}

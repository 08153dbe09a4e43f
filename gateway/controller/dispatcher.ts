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

export type Handlers = {
  [N in CommandName]?: (input: Checked<N>, caller: Caller) => Output<N> | Promise<Output<N>>;
};

/** The controller's one door: every transport's requests are checked and run here. */
export class Dispatcher {
  private readonly handlers: Handlers = {};

  /** With `monitor`, the traffic is also published there, for the message monitor. */
  constructor(private readonly monitor?: Bus) {}

  add(handlers: Handlers): void {
    Object.assign(this.handlers, handlers);
  }

  /** Starts mirroring the controller's events to the monitor, if there is one. */
  start(): void {
    const { monitor } = this;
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
    const handler: Handlers[N] = this.handlers[name];
    if (!handler) throw new HoloseatError('not_found', `${name} does not exist on this unit`);
    return handler(validate(input, data ?? {}) as Checked<N>, caller);
  }
}

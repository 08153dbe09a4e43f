import type { MessagePort } from 'node:worker_threads';
import type { Role } from '../../core/access/rules.js';
import type { CommandName, Output } from '../../protocol/commands/index.js';
import { HoloseatError } from '../../protocol/errors.js';
import type { ToController, ToNetwork } from './contract.js';

/** Keeps a flood from piling up in front of the pedal thread. */
const MAX_UNANSWERED = 512;
/** Beyond those, so that guests cannot crowd out the owner. */
const KEPT_FOR_TRUSTED = 64;

export type Notice = Exclude<ToNetwork, { id: number }>;

/** Given the way to withdraw a request, it calls that when the caller goes away. */
export type OnGone = (withdraw: () => void) => void;

/** The controller, as the network thread sees it. */
export class RemoteController {
  private readonly unanswered = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  private readonly sharedReads = new Map<string, Promise<unknown>>();
  private lastId = 0;

  constructor(private readonly port: MessagePort) {}

  listen(onNotice: (notice: Notice) => void): void {
    this.port.on('message', (message: ToNetwork) => {
      if (!('id' in message)) return onNotice(message);
      const request = this.unanswered.get(message.id);
      this.unanswered.delete(message.id);
      if (message.kind === 'result') request?.resolve(message.result);
      else request?.reject(HoloseatError.from(message.refusal));
    });
  }

  tell(message: ToController): void {
    this.port.postMessage(message);
  }

  /** Like `run`, for a command that changes nothing. Those with the same `key` share an answer that is on its way. */
  read<N extends CommandName>(key: string, name: N, data: unknown, role: Role): Promise<Output<N>> {
    const shared = this.sharedReads.get(key) ?? this.ask(name, data, role).finally(() => this.sharedReads.delete(key));
    this.sharedReads.set(key, shared);
    return shared as Promise<Output<N>>;
  }

  run<N extends CommandName>(
    name: N,
    data: unknown,
    role: Role,
    onGone?: OnGone,
    connectionId?: string,
  ): Promise<Output<N>> {
    // A read that comes after this may depend on it.
    this.sharedReads.clear();
    return this.ask(name, data, role, onGone, connectionId);
  }

  private ask<N extends CommandName>(
    name: N,
    data: unknown,
    role: Role,
    onGone?: OnGone,
    connectionId?: string,
  ): Promise<Output<N>> {
    return new Promise((resolve, reject) => {
      if (this.unanswered.size >= MAX_UNANSWERED + (role === 'trusted' ? KEPT_FOR_TRUSTED : 0)) {
        throw new HoloseatError('too_many', 'too many requests at once; slow down', { retryAfterS: 1 });
      }
      const id = ++this.lastId;
      try {
        this.tell({ kind: 'run', id, name, json: JSON.stringify(data ?? {}), role, connectionId });
      } catch {
        throw new HoloseatError('invalid', 'data is nested too deeply');
      }
      this.unanswered.set(id, { resolve, reject });
      onGone?.(() => {
        if (this.unanswered.has(id)) this.tell({ kind: 'abort', id });
      });
    });
  }
}

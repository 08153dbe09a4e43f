import type { Caller, Dispatcher } from '../../controller/dispatcher.js';
import { refusalOf } from '../../protocol/errors.js';
import type { ToController, ToNetwork } from './contract.js';
import { Pacer } from './pacer.js';

/** A client's connection. It has no signal, and is not watched, until a handler asks. */
class Lifetime {
  private controller: AbortController | undefined;
  private ended = false;

  constructor(private readonly watch: () => void) {}

  get signal(): AbortSignal {
    if (!this.controller) {
      this.controller = new AbortController();
      if (this.ended) this.controller.abort();
      else this.watch();
    }
    return this.controller.signal;
  }

  end(): void {
    this.ended = true;
    this.controller?.abort();
  }
}

/** Answers, on the main thread, what one network thread asks. */
export class Requests {
  private readonly pacer = new Pacer();
  private readonly unanswered = new Map<number, AbortController>();
  private readonly connections = new Map<string, Lifetime>();

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly answer: (message: ToNetwork) => void,
  ) {}

  /** A client's first request is for its greeting, which brings it up to date. It needs no event before that. */
  get hasClients(): boolean {
    return this.connections.size > 0;
  }

  take({ id, name, json, role, connectionId }: Extract<ToController, { kind: 'run' }>): void {
    const request = new AbortController();
    this.unanswered.set(id, request);
    const lifetime = connectionId === undefined ? undefined : this.lifetimeOf(connectionId);
    const caller: Caller = {
      role,
      request,
      get connection() {
        return lifetime?.signal;
      },
    };
    this.pacer.add(() => {
      void this.dispatcher
        .run(name, JSON.parse(json), caller)
        .then((result) => this.answer({ kind: 'result', id, result }))
        .catch((error: unknown) => this.answer({ kind: 'refusal', id, refusal: refusalOf(error) }))
        .finally(() => this.unanswered.delete(id));
    });
  }

  abort(id: number): void {
    this.unanswered.get(id)?.abort();
  }

  close(connectionId: string): void {
    this.connections.get(connectionId)?.end();
    this.connections.delete(connectionId);
  }

  abortAll(): void {
    for (const request of this.unanswered.values()) request.abort();
    for (const connectionId of this.connections.keys()) this.close(connectionId);
  }

  private lifetimeOf(connectionId: string): Lifetime {
    const lifetime =
      this.connections.get(connectionId) ?? new Lifetime(() => this.answer({ kind: 'watch', connectionId }));
    this.connections.set(connectionId, lifetime);
    return lifetime;
  }
}

import type { Dispatcher } from '../../controller/dispatcher.js';
import { refusalOf } from '../../protocol/errors.js';
import type { ToController, ToNetwork } from './contract.js';
import { Pacer } from './pacer.js';

/** Answers, on the main thread, what one network thread asks. */
export class Requests {
  private readonly pacer = new Pacer();
  private readonly unanswered = new Map<number, AbortController>();

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly answer: (message: ToNetwork) => void,
  ) {}

  take({ id, name, json, role }: Extract<ToController, { kind: 'run' }>): void {
    const request = new AbortController();
    this.unanswered.set(id, request);
    this.pacer.add(() => {
      void this.dispatcher
        .run(name, JSON.parse(json), { role, request })
        .then((result) => this.answer({ kind: 'result', id, result }))
        .catch((error: unknown) => this.answer({ kind: 'refusal', id, refusal: refusalOf(error) }))
        .finally(() => this.unanswered.delete(id));
    });
  }

  abort(id: number): void {
    this.unanswered.get(id)?.abort();
  }

  abortAll(): void {
    for (const request of this.unanswered.values()) request.abort();
  }
}

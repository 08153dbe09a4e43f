import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import * as z from 'zod/mini';
import type { Bus } from '../../controller/bus.js';
import type { Dispatcher } from '../../controller/dispatcher.js';
import { Backoff } from '../../platform/backoff.js';
import type { Store, StoreKind } from '../../platform/storage/store.js';
import { httpUrl } from '../../protocol/discovery.js';
import { messageOf } from '../../protocol/errors.js';
import { wholeNumber } from '../../protocol/validate.js';
import type { AccessSettings } from '../access/settings.js';
import type { Identity, NetworkSetup, ToController, ToNetwork } from './contract.js';
import { Requests } from './requests.js';
import type { NetworkServices } from './services.js';

/** Empty until the unit has first listened beyond loopback. */
export const IDENTITY: StoreKind<Identity | null> = {
  name: 'identity',
  schema: z.nullable(z.object({ id: z.string().check(z.regex(/^[\w-]{1,64}$/)), number: wholeNumber(1, 9999) })),
  initial: null,
};

export const newIdentity = (): Identity => ({ id: crypto.randomUUID(), number: 1 });

const RESTARTS = { firstMs: 200, longestMs: 5000 };
const STOP_LIMIT_MS = 3000;

/** Left alone, V8 sizes these for a server. A leak then ends this thread, which restarts, rather than the process. */
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 3, maxOldGenerationSizeMb: 64 };

interface Parts {
  program: URL;
  dispatcher: Dispatcher;
  bus: Bus;
  options: Pick<NetworkSetup, 'host' | 'port' | 'hostNames'>;
  access: AccessSettings;
  networkServices: NetworkServices;
  identity: Store<Identity | null>;
  log: (line: string) => void;
}

/** Runs the network thread from the main one, and restarts it while pedalling goes on. */
export class NetworkSupervisor {
  restarts = 0;
  private worker: Worker | undefined;
  private requests: Requests | undefined;
  /** Kept for restarts, since `--port 0` would otherwise move. */
  private port: number | undefined;
  private readonly backoff = new Backoff(RESTARTS);
  private timer: NodeJS.Timeout | undefined;
  private stopping = false;
  private identity: Identity | undefined;

  constructor(private readonly parts: Parts) {}

  /** Gives the address. Only a first start that fails is an error: that is a mistake in the options. */
  async start(): Promise<string> {
    const { bus, access, networkServices, options } = this.parts;
    bus.listen((event) => {
      // Waking the thread costs more than the edge that caused the event.
      if (this.requests?.hasClients || networkServices.isAnyWanted) this.send({ kind: 'event', event });
    });
    access.listen(() => this.send({ kind: 'policy', policy: access.policy }));
    return httpUrl(options.host, await new Promise((resolve, reject) => this.spawn(resolve, reject)));
  }

  async stop(): Promise<void> {
    this.stopping = true;
    clearTimeout(this.timer);
    const { worker } = this;
    if (!worker) return;
    this.send({ kind: 'stop' });
    await once(worker, 'exit', { signal: AbortSignal.timeout(STOP_LIMIT_MS) }).catch(() => worker.terminate());
  }

  private send(message: ToNetwork): void {
    this.worker?.postMessage(message);
  }

  private keep(identity: Identity): void {
    this.identity = identity;
    // A failure shows in health, and the name holds until the next start.
    if (this.parts.identity.value?.number !== identity.number)
      this.parts.identity.update(() => identity).catch(() => {});
  }

  private spawn(onListening: (port: number) => void, onFailure: (error: Error) => void): void {
    const { program, options, access, networkServices, log } = this.parts;
    const identity = (this.identity ??= this.parts.identity.value ?? newIdentity());
    const workerData: NetworkSetup = {
      ...options,
      port: this.port ?? options.port,
      identity,
      policy: access.policy,
    };
    const worker = (this.worker = new Worker(program, { workerData, resourceLimits: HEAP_LIMITS }));
    const requests = new Requests(this.parts.dispatcher, (answer) => worker.postMessage(answer));
    this.requests = requests;
    let cause = 'it exited';

    worker.on('message', (message: ToController) => {
      if (message.kind === 'run') requests.take(message);
      else if (message.kind === 'abort') requests.abort(message.id);
      else if (message.kind === 'closed') requests.close(message.connectionId);
      else if (message.kind === 'identity') this.keep(message.identity);
      else if (message.kind !== 'listening') networkServices.take(message);
      else {
        this.backoff.reset();
        networkServices.attach((order) => worker.postMessage(order));
        onListening((this.port = message.port));
      }
    });
    worker.on('error', (error) => (cause = messageOf(error)));
    worker.on('exit', () => {
      this.worker = undefined;
      requests.abortAll();
      networkServices.detach();
      if (this.stopping) return;
      if (this.port === undefined) return onFailure(new Error(cause));
      log(`the network thread stopped (${cause}); restarting it`);
      this.restarts++;
      this.timer = setTimeout(() => this.spawn(onListening, onFailure), this.backoff.nextMs());
    });
  }
}

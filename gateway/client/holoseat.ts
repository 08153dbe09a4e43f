import type { CommandName, Input, Output } from '../protocol/commands/index.js';
import type { Configuration } from '../protocol/configuration.js';
import { HoloseatError } from '../protocol/errors.js';
import { isTopic, TOPICS, type Events, type GatewayEvent } from '../protocol/events.js';
import { Locator, type Search } from './locator.js';
import { request } from './requests.js';
import { EventStream, type Socket } from './stream.js';
import { ConfigurationInUse } from './use.js';

export interface ClientOptions {
  /** From an earlier `pair`. */
  token?: string;
  /** The `id` of the unit that is meant. Keep it with the token, and no other unit is ever sent that. */
  id?: string;
}

export interface PairOptions {
  /** `guest` asks for a guest's rights alone, which are enough for a game. */
  role?: 'guest';
}

export type ClientEvents = Omit<Events, 'reply'> & { connection: { connected: boolean } };
type EventName = keyof ClientEvents;
type Listener<N extends EventName> = (data: ClientEvents[N]) => void;

/** These tell of a moment, so a late listener is not given the last one. */
const MOMENTARY: readonly EventName[] = ['message', 'changed', 'monitor'];

/** One Holoseat: events over its WebSocket, commands over REST. */
export class Holoseat {
  token: string | undefined;
  private readonly listeners = new Map<EventName, Set<Listener<never>>>();
  private readonly latest: Partial<ClientEvents> = {};
  private started = false;
  private failure: unknown;
  private readonly locator: Locator;
  private readonly inUse = new ConfigurationInUse((message) => this.stream.send(message));
  private readonly stream: EventStream = new EventStream({
    locate: (signal) => this.locator.locate(signal),
    openSocket: () =>
      this.openSocket(
        `${this.url.replace(/^http/, 'ws')}/ws${this.token ? `?token=${encodeURIComponent(this.token)}` : ''}`,
      ),
    onOpened: () => this.inUse.onConnected(),
    onEvent: (event) => this.receive(event),
    onLost: (cause) => this.lose(cause),
  });

  /** `address` is a URL, or a host with an optional port. */
  constructor(address: string, options: ClientOptions = {}) {
    const url = new URL(address.includes('://') ? address : `http://${address}`).origin;
    this.locator = new Locator(url, options.id, this.searcher());
    this.token = options.token;
  }

  /** Where the unit last answered. */
  get url(): string {
    return this.locator.url;
  }

  /** The unit's lasting id, once it has answered. A simulator on loopback has none. */
  get id(): string | undefined {
    return this.locator.id;
  }

  /** In rpm, negative in reverse; 0 while there is no connection. For reading once a frame. */
  get cadence(): number {
    return this.latest.cadence?.cadence ?? 0;
  }

  get connected(): boolean {
    return this.latest.connection?.connected ?? false;
  }

  /** Starts the events, and keeps reconnecting until `close`. Rejects with the cause if the first attempt fails. */
  async connect(): Promise<this> {
    if (this.connected) return this;
    delete this.latest.connection;
    const connected = await new Promise<boolean>((resolve) => {
      const stopListening = this.on('connection', (connection) => {
        stopListening();
        resolve(connection.connected);
      });
      this.start();
    });
    if (connected) return this;
    const { failure } = this;
    this.close();
    if (failure) throw failure;
    // A WebSocket does not say why it failed, but REST does.
    await this.call('get_enabled');
    throw new HoloseatError('unavailable', `${this.url} refused the WebSocket; it may have 64 clients already`);
  }

  /** Like `connect`, but waits for a unit that is not there yet. Watch the `connection` event. */
  start(): void {
    this.started = true;
    this.stream.open();
  }

  close(): void {
    this.started = false;
    this.stream.close();
    this.lose();
  }

  /** Listens to an event, starting with its present value. Returns the way to stop. */
  on<N extends EventName>(name: N, listener: Listener<N>): () => void {
    const listeners = this.listeners.get(name) ?? new Set();
    this.listeners.set(name, listeners.add(listener));
    if (isTopic(name) && listeners.size === 1) this.subscribe();
    const present = this.latest[name];
    if (present) listener(present);
    return () => {
      if (!listeners.delete(listener) || !isTopic(name) || listeners.size > 0) return;
      delete this.latest[name];
      this.subscribe();
    };
  }

  /** Runs any command of the API. A refusal is thrown as a `HoloseatError`. */
  call<N extends CommandName>(
    name: N,
    ...[input]: Record<string, never> extends Input<N> ? [Input<N>?] : [Input<N>]
  ): Promise<Output<N>> {
    return request(this, name, input, () => this.locator.confirm());
  }

  /**
   * Makes a profile or a configuration live while this client is connected, and again after each reconnection.
   * Rejects if the unit refuses it. With no connection it resolves at once, and a refusal comes as a `message` event.
   */
  use(profileOrConfiguration: string | Configuration): Promise<void> {
    return this.inUse.set(profileOrConfiguration);
  }

  async setEnabled(enabled: boolean): Promise<void> {
    await this.call('set_enabled', { enabled });
  }

  async setConfiguration(configuration: Configuration): Promise<void> {
    await this.call('set_configuration', { configuration });
  }

  /** In percent of the bike's range. It needs a trusted caller, and a bike that has resistance. */
  async setResistance(resistance: number): Promise<void> {
    await this.call('set_resistance', { resistance });
  }

  /** Waits for the rider to hold the Enable button, then uses the token and returns it for keeping. */
  async pair(name: string, { role }: PairOptions = {}): Promise<string> {
    const { token } = await this.call('pair', { name, role });
    this.token = token;
    if (this.started) this.stream.open();
    return token;
  }

  protected openSocket(url: string): Socket {
    return new WebSocket(url);
  }

  /** A browser cannot search the LAN. */
  protected searcher(): Search | undefined {
    return undefined;
  }

  private subscribe(): void {
    this.stream.send({
      event_name: 'subscribe',
      data: { topics: TOPICS.filter((topic) => this.listeners.get(topic)?.size) },
    });
  }

  private receive(event: GatewayEvent): void {
    const { event_name, data } = event;
    if (this.inUse.takes(event) || event_name === 'reply') return;
    if (event_name === 'message' && data.type === 'controller_version') this.subscribe();
    if (event_name === 'bike' && !data.hasResistance) delete this.latest.resistance;
    this.emit(event_name, data);
    // The configuration ends the greeting, but for a resistance that most bikes lack.
    if (event_name === 'configuration' && !this.connected) this.emit('connection', { connected: true });
  }

  /** A game must not walk on with the last cadence or keys it heard. */
  private lose(cause?: unknown): void {
    this.failure = cause;
    this.inUse.onLost();
    delete this.latest.resistance;
    if (this.connected && this.latest.bike) this.emit('bike', { hasResistance: false });
    if (this.cadence) this.emit('cadence', { cadence: 0 });
    if (this.latest.held?.actions.length) this.emit('held', { ...this.latest.held, actions: [] });
    if (this.connected) this.emit('enabled', { state: 'disconnected' });
    if (this.latest.connection?.connected !== false) this.emit('connection', { connected: false });
  }

  private emit<N extends EventName>(name: N, data: ClientEvents[N]): void {
    if (!MOMENTARY.includes(name)) this.latest[name] = data;
    for (const listener of [...(this.listeners.get(name) ?? [])]) (listener as Listener<N>)(data);
  }
}

import type { Events, GatewayEvent } from '../protocol/events.js';

type Listener = (event: GatewayEvent) => void;

/** Carries the controller's events to every transport. */
export class Bus {
  private readonly listeners = new Set<Listener>();
  private readonly latest = new Map<keyof Events, { event: GatewayEvent; json: string }>();

  /** Returns the way to stop listening. */
  listen(listener: Listener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  emit<N extends keyof Events>(name: N, data: Events[N]): void {
    const event = { event_name: name, data } as GatewayEvent;
    for (const listener of this.listeners) listener(event);
  }

  /** Emits a piece of state unless it is as it was, and keeps it for clients that come later. */
  update<N extends keyof Events>(name: N, data: Events[N]): void {
    const json = JSON.stringify(data);
    if (this.latest.get(name)?.json === json) return;
    this.latest.set(name, { event: { event_name: name, data } as GatewayEvent, json });
    this.emit(name, data);
  }

  /** The present values of those of `names` that have one. */
  present(names: readonly (keyof Events)[]): GatewayEvent[] {
    return names.flatMap((name) => this.latest.get(name)?.event ?? []);
  }
}

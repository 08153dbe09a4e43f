import type { Configuration } from '../protocol/configuration.js';
import { HoloseatError, type Refusal } from '../protocol/errors.js';
import type { GatewayEvent } from '../protocol/events.js';
import type { Message } from '../protocol/message.js';
import { invalidField, isObject } from '../protocol/validate.js';

interface Wish {
  id: string;
  data: { profile: string } | { configuration: Configuration };
  /** On the present connection. */
  sent?: boolean;
  /** Ends the caller's wait. Absent once that is over. */
  settle?: (refusal?: HoloseatError) => void;
}

/** What a game asked for with `use`. The unit forgets it with each connection, so it is kept here. */
export class ConfigurationInUse {
  /** Oldest first: the last one accepted, then those not answered yet. A refusal falls back on the one before. */
  private wishes: Wish[] = [];
  private count = 0;
  private connected = false;

  constructor(private readonly send: (message: Message) => void) {}

  async set(wanted: string | Configuration): Promise<void> {
    if (typeof wanted !== 'string' && !isObject(wanted)) {
      throw invalidField('what to use', "must be a profile's name or a configuration");
    }
    const wish: Wish = {
      id: `use-${++this.count}`,
      // A copy as the unit will get it, so that the caller's later edits are not sent after a reconnection.
      data:
        typeof wanted === 'string'
          ? { profile: wanted }
          : { configuration: JSON.parse(JSON.stringify(wanted)) as Configuration },
    };
    this.wishes.push(wish);
    if (!this.connected) return;
    await new Promise<void>((resolve, reject) => {
      wish.settle = (refusal) => (refusal ? reject(refusal) : resolve());
      this.sendNewest();
    });
  }

  onConnected(): void {
    this.connected = true;
    for (const wish of this.wishes) wish.sent = false;
    this.sendNewest();
  }

  onLost(): void {
    this.connected = false;
    for (const wish of this.wishes) this.endWait(wish);
  }

  /** Is shown every event. True if this one was a refusal that a caller has been thrown. */
  takes({ event_name, client_id, data }: GatewayEvent & Pick<Message, 'client_id'>): boolean {
    const wish = this.wishes.find(({ id }) => id === client_id);
    if (!wish) return false;
    if (event_name === 'reply') {
      for (const older of this.wishes.splice(0, this.wishes.indexOf(wish))) this.endWait(older);
      this.endWait(wish);
    }
    if (event_name !== 'message' || data.type !== 'controller_error') return false;
    const awaited = wish.settle !== undefined;
    // With nothing to fall back on, it is tried again on the next connection: the cause may have passed by then.
    if (awaited || this.wishes.length > 1) this.wishes.splice(this.wishes.indexOf(wish), 1);
    const { code = 'invalid', field } = data as Partial<Refusal>;
    this.endWait(wish, new HoloseatError(code, data.message, { field }));
    this.sendNewest();
    return awaited;
  }

  private sendNewest(): void {
    const wish = this.wishes.at(-1);
    if (!wish || wish.sent) return;
    wish.sent = true;
    this.send({ event_name: 'use_configuration', client_id: wish.id, data: wish.data });
  }

  private endWait(wish: Wish, refusal?: HoloseatError): void {
    wish.settle?.(refusal);
    delete wish.settle;
  }
}

import type { Gate } from '../access/gate.js';
import { authorize } from '../access/rules.js';
import type { Visitor } from '../access/visitor.js';
import { Outbox, type Wire } from '../carrier/outbox.js';
import { Session, type Run } from '../carrier/session.js';
import { COMMANDS } from '../protocol/commands/index.js';
import { HoloseatError } from '../protocol/errors.js';
import type { GatewayEvent } from '../protocol/events.js';
import { MAX_MESSAGE_BYTES } from '../protocol/message.js';
import type { RemoteController } from './thread/remote.js';

export const MAX_CLIENTS = 64;

/** Above the limit for a message, so that one somewhat too long gets a clear refusal rather than a closed socket. */
export const MAX_FRAME_BYTES = 8 * MAX_MESSAGE_BYTES;

export const tooManyClients = (): HoloseatError =>
  new HoloseatError('unavailable', `the limit of ${MAX_CLIENTS} clients is reached; close one first`);

export interface Peer extends Wire {
  id: string;
  visitor: Visitor;
  close(): void;
}

/** What a carrier tells about one of its clients. */
export interface Connection {
  receive(message: unknown): void;
  drained(): void;
  closed(): void;
}

/** The connected clients of Socket.io and /ws together. */
export class Clients {
  private readonly all = new Map<Peer, { session: Session; greeted: boolean }>();

  constructor(
    private readonly gate: Gate,
    private readonly controller: RemoteController,
  ) {}

  /** Throws the refusal if this visitor may not connect now. */
  admit(visitor: Visitor): void {
    this.gate.admit(visitor, 'read');
    if (this.all.size >= MAX_CLIENTS) throw tooManyClients();
  }

  add(peer: Peer): Connection {
    const outbox = new Outbox(peer);
    const pending = new Set<() => void>();
    const run: Run = async (name, data) => {
      const role = this.gate.admit(peer.visitor, COMMANDS[name].access);
      let withdraw = (): void => {};
      const result = this.controller.run(name, data, role, (how) => pending.add((withdraw = how)));
      return result.finally(() => pending.delete(withdraw));
    };
    const client = { session: new Session(run, (message) => outbox.send(message), peer.id), greeted: false };
    // Handshakes that were admitted together may have filled the last place.
    if (this.all.size >= MAX_CLIENTS) this.dismiss(peer, client.session, tooManyClients());
    else {
      this.all.set(peer, client);
      void client.session.receive({ event_name: 'connect' }).then(() => (client.greeted = true));
    }
    return {
      receive: (message) => {
        if (this.all.has(peer)) void client.session.receive(message);
      },
      drained: () => outbox.flush(),
      closed: () => {
        this.all.delete(peer);
        for (const withdraw of pending) withdraw();
      },
    };
  }

  broadcast(event: GatewayEvent): void {
    for (const [peer, { session, greeted }] of this.all) {
      // An event from before the greeting is already part of it.
      if (greeted && (event.event_name !== 'monitor' || this.gate.roleOf(peer.visitor) === 'trusted')) {
        session.broadcast(event);
      }
    }
  }

  /** Drops the clients that a revoked token leaves with no right to read. */
  review(): void {
    for (const [peer, { session }] of this.all) {
      try {
        authorize(this.gate.roleOf(peer.visitor), 'read');
      } catch (refusal) {
        this.dismiss(peer, session, refusal);
      }
    }
  }

  private dismiss(peer: Peer, session: Session, refusal: unknown): void {
    this.all.delete(peer);
    session.refuse(refusal);
    peer.close();
  }
}

import { authorize, type Role } from '../../core/access/rules.js';
import { COMMANDS } from '../../protocol/commands/index.js';
import { HoloseatError } from '../../protocol/errors.js';
import type { GatewayEvent } from '../../protocol/events.js';
import { MAX_MESSAGE_BYTES } from '../../protocol/message.js';
import type { Gate } from '../access/gate.js';
import type { Visitor } from '../access/visitor.js';
import { ClientSession, type Run } from '../sessions/client-session.js';
import { Outbox, type Acknowledge, type Wire } from '../sessions/outbox.js';
import type { RemoteController } from '../thread/remote.js';

const MAX_CLIENTS = 64;
/** Places beyond those, so that guests cannot lock out the owner. */
const KEPT_FOR_TRUSTED = 16;

/** Above the limit for a message, so that one somewhat too long gets a clear refusal rather than a closed socket. */
export const MAX_FRAME_BYTES = 8 * MAX_MESSAGE_BYTES;

const PROBE_EVERY_MS = 1000;
/** Probes are counted, not seconds, so that a stall of the gateway itself drops no one. */
const MAX_UNANSWERED_PROBES = 5;

export interface Peer extends Wire {
  id: string;
  visitor: Visitor;
  /** Sends something that the peer's library answers by itself. */
  probe(): void;
  close(): void;
  /** Closes without waiting for the peer, which sees a lost connection. */
  terminate(): void;
}

/** What a transport tells about one of its clients. */
export interface Connection {
  receive(message: unknown, acknowledge?: Acknowledge): void;
  /** The peer gave some other sign of life. */
  heard(): void;
  drained(): void;
  closed(): void;
}

interface Client {
  session: ClientSession;
  greeted: boolean;
  unansweredProbes: number;
  prober?: NodeJS.Timeout;
  /** For each request that waits, the way to withdraw it. */
  pending: Set<() => void>;
}

/** The connected clients of Socket.io and /ws together. */
export class Clients {
  private readonly all = new Map<Peer, Client>();

  constructor(
    private readonly gate: Gate,
    private readonly controller: RemoteController,
  ) {}

  /** Throws the refusal if this visitor may not connect now. */
  admit(visitor: Visitor): void {
    const refusal = this.noRoomFor(this.gate.admit(visitor, 'read'));
    if (refusal) throw refusal;
  }

  add(peer: Peer): Connection {
    const outbox = new Outbox(peer);
    const pending = new Set<() => void>();
    const run: Run = async (name, data) => {
      const role = this.gate.admit(peer.visitor, COMMANDS[name].access);
      let withdraw = (): void => {};
      const result = this.controller.run(name, data, role, (how) => pending.add((withdraw = how)), peer.id);
      return result.finally(() => pending.delete(withdraw));
    };
    const session = new ClientSession(run, (message) => outbox.send(message), peer.id);
    const client: Client = { session, greeted: false, unansweredProbes: 0, pending };
    // Handshakes that were admitted together may have filled the last place.
    const refusal = this.noRoomFor(this.gate.roleOf(peer.visitor));
    if (refusal) this.dismiss(peer, session, refusal);
    else {
      this.all.set(peer, client);
      void client.session.receive({ event_name: 'connect' }).then(() => (client.greeted = true));
    }
    return {
      receive: (message, acknowledge) => {
        client.unansweredProbes = 0;
        if (!this.all.has(peer)) return;
        void session.receive(
          message,
          acknowledge && ((data) => outbox.send({ event_name: 'reply', data, acknowledge })),
        );
      },
      heard: () => (client.unansweredProbes = 0),
      drained: () => outbox.flush(),
      closed: () => this.remove(peer),
    };
  }

  /** Drops this client once it falls silent. Others are not probed, so that a game may rest in a debugger. */
  watch(id: string): void {
    for (const [peer, client] of this.all) {
      if (peer.id !== id) continue;
      client.prober ??= setInterval(() => {
        if (client.unansweredProbes++ < MAX_UNANSWERED_PROBES) return peer.probe();
        this.remove(peer);
        peer.terminate();
      }, PROBE_EVERY_MS);
    }
  }

  broadcast(event: GatewayEvent): void {
    for (const [peer, { session, greeted }] of this.all) {
      // An event from before the greeting is already part of it.
      if (greeted && (event.event_name !== 'monitor' || this.gate.roleOf(peer.visitor) === 'trusted')) {
        session.broadcast(event);
      }
    }
  }

  /** Drops the clients that a change of policy leaves with no right to read. */
  review(): void {
    for (const [peer, { session }] of this.all) {
      try {
        authorize(this.gate.roleOf(peer.visitor), 'read');
      } catch (refusal) {
        this.dismiss(peer, session, refusal);
      }
    }
  }

  private noRoomFor(role: Role): HoloseatError | undefined {
    const limit = MAX_CLIENTS + (role === 'trusted' ? KEPT_FOR_TRUSTED : 0);
    if (this.all.size < limit) return undefined;
    const fix = role === 'trusted' ? 'close one first' : 'close one first, or pair';
    return new HoloseatError('unavailable', `the limit of ${limit} clients is reached; ${fix}`);
  }

  private remove(peer: Peer): void {
    const client = this.all.get(peer);
    if (!client) return;
    this.all.delete(peer);
    clearInterval(client.prober);
    for (const withdraw of client.pending) withdraw();
    this.controller.tell({ kind: 'closed', connectionId: peer.id });
  }

  private dismiss(peer: Peer, session: ClientSession, refusal: unknown): void {
    this.remove(peer);
    session.refuse(refusal);
    peer.close();
  }
}

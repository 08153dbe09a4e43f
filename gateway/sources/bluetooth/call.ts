import { TransportError } from '../../core/cycling/transport.js';
import type { Dialled } from './launcher.js';
import { HEARTBEAT_MS, receive, Reply, send, type Request } from './messages.js';

/** In heartbeats. The first waits for Node to start, and for systemd to clear away a program that hung. */
const SILENCE_LIMIT = { starting: 60, running: 5 };

export interface CallListener {
  onReply(reply: Reply): void;
  /** Once, unless `hangUp` came first. */
  onFailure(error: TransportError): void;
}

/** One search or connection, as the gateway sees it. It fails if the program ends, hangs or talks nonsense. */
export class Call {
  private isConnected = false;
  private isOver = false;
  private beatsLeft = SILENCE_LIMIT.starting;
  private readonly watch: NodeJS.Timeout;

  constructor(
    private readonly program: Dialled,
    private readonly listener: CallListener,
  ) {
    receive(program.socket, Reply, (reply) => this.hear(reply));
    program.socket.on('close', () => this.broke('stopped'));
    // Counted rather than timed, so that a stall of this process is not blamed on the other.
    this.watch = setInterval(() => {
      if (this.beatsLeft-- > 0) return;
      program.kill();
      this.broke('stopped answering');
    }, HEARTBEAT_MS);
  }

  send(request: Request): void {
    send(this.program.socket, request);
  }

  hangUp(): void {
    this.isOver = true;
    clearInterval(this.watch);
    this.program.socket.destroy();
  }

  private hear(reply: Reply | undefined): void {
    this.beatsLeft = SILENCE_LIMIT.running;
    if (!reply) return this.broke('sent something unreadable');
    if (reply.type === 'failed') return this.fail(new TransportError(reply.fault, reply.message));
    if (reply.type === 'connected') this.isConnected = true;
    if (reply.type !== 'heartbeat') this.listener.onReply(reply);
  }

  private broke(how: string): void {
    const fault = this.isConnected ? 'lost' : 'unavailable';
    this.fail(new TransportError(fault, `the Bluetooth program ${how}; if it keeps doing so, see the log`));
  }

  private fail(error: TransportError): void {
    if (this.isOver) return;
    this.hangUp();
    this.listener.onFailure(error);
  }
}

// The trainer's part in the network thread.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:net';
import { isLoopback } from '../../api/access/visitor.js';
import type { Offer } from '../../api/mdns/offers.js';
import type { NetworkService, ServiceContext } from '../../api/thread/services.js';
import { DIRECT_CONNECT_TYPE } from '../../core/cycling/direct-connect.js';
import type { TrainerSettings, TrainerStatus } from '../../protocol/commands/trainer.js';
import { errnoOf, messageOf } from '../../protocol/errors.js';
import type { GatewayEvent } from '../../protocol/events.js';
import { Bike } from './bike.js';
import { Games } from './games.js';
import { SERVICES } from './session.js';

const RETRY_MS = 2000;
const KEEP_ALIVE_MS = 10_000;

const LISTEN_CAUSES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use; stop the other program or give the trainer another port',
  EACCES: 'permission is denied; give the trainer a port above 1023',
};

/** Games remember a trainer by its serial number or MAC address, so both follow from the unit's id. */
function offerOf(unitId: string, port: number): Offer {
  const digest = createHash('sha256').update(unitId).digest();
  // 02 marks an address that no maker was given.
  const mac = [0x02, ...digest.subarray(4, 9)].map((byte) => byte.toString(16).padStart(2, '0'));
  const txt = {
    // MyWhoosh reads it as an integer, and ignores a trainer with 0.
    'serial-number': String(100_000_000 + (digest.readUInt32BE(0) % 900_000_000)),
    'mac-address': mac.join('-').toUpperCase(),
    'ble-service-uuids': [...SERVICES.keys()].map((uuid) => `0x${uuid.toString(16)}`).join(','),
  };
  return { type: DIRECT_CONNECT_TYPE, port, txt };
}

export class TrainerService implements NetworkService<TrainerSettings> {
  private readonly bike = new Bike();
  private readonly games = new Games({
    measure: () => this.bike.measure(performance.now(), this.settings.powerEstimate),
    onCount: () => this.report(),
  });
  /** Set before there is a port to connect to. */
  private settings!: TrainerSettings;
  private server: Server | undefined;
  private problem: string | undefined;
  private retry: NodeJS.Timeout | undefined;

  constructor(private readonly context: ServiceContext<TrainerStatus>) {}

  async configure(settings: TrainerSettings): Promise<void> {
    const keepsPort = this.server?.listening && settings.port === this.settings.port;
    this.settings = settings;
    if (!keepsPort) await this.listen();
  }

  hear({ event_name, data }: GatewayEvent): void {
    if (event_name === 'cadence') this.bike.pedal(performance.now(), data.cadence);
    if (event_name === 'bike') this.bike.measuredWatts = data.watts;
  }

  stop(): void {
    clearTimeout(this.retry);
    this.games.dropAll();
    this.server?.close();
  }

  /** Keeps trying, so that a port that comes free needs no second visit to the page. */
  private async listen(): Promise<void> {
    this.stop();
    const { address, unitId } = this.context;
    const { port } = this.settings;
    const options = { noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS };
    const server = (this.server = createServer(options, (socket) => this.games.add(socket)));
    // A failed accept costs that connection alone.
    server.on('error', () => {});
    try {
      await once(server.listen(port, address), 'listening');
      this.problem = undefined;
    } catch (error) {
      const cause = LISTEN_CAUSES[errnoOf(error) ?? ''] ?? messageOf(error);
      this.problem = `the trainer cannot listen on port ${port}: ${cause}`;
      this.retry = setTimeout(() => void this.listen(), RETRY_MS);
    }
    this.context.offer(this.problem ? undefined : offerOf(unitId, port));
    this.report();
  }

  private report(): void {
    const { problem, context } = this;
    context.report({
      state: problem ? 'failed' : 'listening',
      discoverable: !problem && !isLoopback(context.address),
      clients: this.games.count,
      ...(problem && { problem }),
    });
  }
}

import type { Socket } from 'node:net';
import { encodeFrame, FrameReader, type Frame } from '../../core/cycling/direct-connect.js';
import { CHARACTERISTIC } from '../../core/cycling/gatt.js';
import type { Measurements } from './bike.js';
import { Session } from './session.js';

export const MAX_GAMES = 16;

/** Time is counted in ticks, so that a stall of the gateway itself is not held against a game. */
export const TICK_MS = 250;
const TICKS_PER_S = 1000 / TICK_MS;
const STALL_LIMIT_TICKS = 10 * TICKS_PER_S;
/** Once a game has sent this much, it is not read until the next tick. A whole handshake is a fraction of it. */
const BYTES_PER_TICK = 2048;

/** One connection. Whatever goes wrong with it ends it, and nothing else. */
class Game {
  readonly address: string | undefined;
  readonly session = new Session();
  hasSpoken = false;
  private readonly reader = new FrameReader();
  private ticks = 0;
  private unfinishedTicks = 0;
  private unreadTicks = 0;
  private bytesThisTick = 0;
  private lastBikeData: Buffer | undefined;

  constructor(readonly socket: Socket) {
    this.address = socket.remoteAddress;
    socket.on('data', (chunk) => this.receive(chunk));
    socket.on('error', () => socket.destroy());
  }

  tick(measurements: Measurements): void {
    const { socket } = this;
    const isUnread = socket.writableLength > 0;
    const isUnfinished = !this.hasSpoken || this.reader.heldBytes > 0;
    this.unreadTicks = isUnread ? this.unreadTicks + 1 : 0;
    this.unfinishedTicks = isUnfinished ? this.unfinishedTicks + 1 : 0;
    if (Math.max(this.unreadTicks, this.unfinishedTicks) > STALL_LIMIT_TICKS) socket.destroy();
    if (isUnread || socket.destroyed) return;
    this.bytesThisTick = 0;
    socket.resume();
    this.notify(measurements);
  }

  /**
   * Everything goes once a second, even at rest, or games report a lost signal. Bike data also goes when it changes.
   * Crank counts do not, since readers take a few equal ones in a row for a stop.
   */
  private notify(measurements: Measurements): void {
    const isDue = this.ticks++ % TICKS_PER_S === 0;
    const isNews = (uuid: number, value: Buffer): boolean =>
      uuid === CHARACTERISTIC.indoorBikeData && !this.lastBikeData?.equals(value);
    const wanted = [...measurements].filter(([uuid, value]) => isDue || isNews(uuid, value));
    this.lastBikeData = measurements.get(CHARACTERISTIC.indoorBikeData);
    this.send(wanted.flatMap(([uuid, value]) => this.session.notify(uuid, value)));
  }

  private receive(chunk: Buffer): void {
    const allowed = chunk.subarray(0, BYTES_PER_TICK - this.bytesThisTick);
    this.bytesThisTick += allowed.length;
    if (allowed.length < chunk.length) this.socket.pause().unshift(chunk.subarray(allowed.length));
    const requests = this.reader.push(allowed);
    if (requests.length > 0) {
      this.hasSpoken = true;
      this.unfinishedTicks = 0;
    }
    this.send(requests.flatMap((request) => this.session.answer(request)));
    if (this.reader.fault) this.socket.destroy();
  }

  private send(frames: Frame[]): void {
    if (frames.length > 0) this.socket.write(Buffer.concat(frames.map(encodeFrame)));
  }
}

/** The connected games, oldest first. Their timer runs only while there are any. */
export class Games {
  private readonly all = new Set<Game>();
  private toldCount = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly parts: { measure(): Measurements; onCount(): void }) {}

  get count(): number {
    return this.all.size;
  }

  add(socket: Socket): void {
    const game = new Game(socket);
    this.all.add(game);
    socket.on('close', () => this.drop(game));
    this.timer ??= setTimeout(() => this.tick(), TICK_MS);
    if (this.all.size > MAX_GAMES) this.drop(this.leastMissed(game));
  }

  dropAll(): void {
    for (const game of this.all) this.drop(game);
  }

  /** One that is not riding, else the newest of the address that has the most: so no machine can take every place. */
  private leastMissed(newcomer: Game): Game {
    const games = [...this.all];
    const heldBy = ({ address }: Game): number => games.filter((game) => game.address === address).length;
    const most = Math.max(...games.map(heldBy));
    const crowd = games.filter((game) => heldBy(game) === most);
    const older = crowd.filter((game) => game !== newcomer);
    const silent = older.find((game) => !game.hasSpoken);
    const unsubscribed = older.find((game) => game.session.subscriptions.size === 0);
    return silent ?? unsubscribed ?? crowd.at(-1) ?? newcomer;
  }

  private drop(game: Game): void {
    this.all.delete(game);
    game.socket.destroy();
  }

  private tick(): void {
    const measurements = this.parts.measure();
    for (const game of this.all) game.tick(measurements);
    // Told here and not at each connection, so that a flood of them does not reach the pedal thread.
    if (this.count !== this.toldCount) this.parts.onCount();
    this.toldCount = this.count;
    this.timer = this.all.size > 0 ? setTimeout(() => this.tick(), TICK_MS) : undefined;
  }
}
